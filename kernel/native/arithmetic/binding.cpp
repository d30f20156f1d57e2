// The addon for arithmetic. src/arithmetic/native.ts describes each function.
//
// Finalizers never run while JavaScript is in a synchronous loop, so nothing relies on them: elements are
// ArrayBuffers, and a transform is a number that the wrapper closes. Each thread has its own.
#include <unordered_map>

#include "arithmetic/arguments.hpp"
#include "arithmetic/powers.hpp"
#include "arithmetic/residues.hpp"
#include "lanes/lanes.hpp"
#include "short/short.hpp"
#include "single/general.hpp"

namespace prothgrid {
namespace {

using Call = const Napi::CallbackInfo&;

constexpr double kMostThreads = 1024;

struct Opened {
  std::vector<Form> forms;
  std::unique_ptr<Transform> transform;

  double* element(const Napi::Value& value) const { return arguments::element(value, *transform); }

  /// Reading an array can run JavaScript, which can detach a buffer. So arrays are read before elements.
  template <typename Read>
  auto eachLane(const Napi::Value& value, Read read) const {
    return arguments::list(value, forms.size(), forms.size(), read);
  }
};

struct Transforms {
  std::int64_t lastHandle = 0;
  std::unordered_map<std::int64_t, std::shared_ptr<const Opened>> open;
};

Transforms& transformsOf(Call call) { return *call.Env().GetInstanceData<Transforms>(); }
std::int64_t handleOf(Call call) { return arguments::integer(call[0], 1, kLargestCount, "a handle"); }

std::shared_ptr<const Opened> openedBy(Call call) {
  const auto& open = transformsOf(call).open;
  const auto found = open.find(handleOf(call));
  if (found == open.end()) arguments::refuse(call[0], "a transform that is open");
  return found->second;
}

/// The arguments (kernel, single, forms, headroom).
struct Request {
  explicit Request(Call call)
      : isa(arguments::isa(call[0])),
        single(arguments::flag(call[1])),
        forms(arguments::list(call[2], 1, single ? 1 : arguments::kMostLanes, arguments::form)),
        headroom(arguments::headroom(call[3])) {}

  std::size_t singleLength() const { return PROTHGRID_SELECT(isa, singleLength)(forms[0], headroom); }
  std::optional<lanes::Shape> laneShape() const { return PROTHGRID_SELECT(isa, laneShape)(forms, headroom); }

  Isa isa;
  bool single;
  std::vector<Form> forms;
  int headroom;
};

Napi::Value kernels(Call call) { return arguments::kernelNames(call.Env()); }

Napi::Value laneCount(Call call) {
  const Isa isa = arguments::isa(call[0]);
  return Napi::Value::From(call.Env(), PROTHGRID_SELECT(isa, laneCount)());
}

Napi::Value described(Call call, std::size_t length, bool padded, double cost) {
  auto result = Napi::Object::New(call.Env());
  result.Set("length", length);
  result.Set("padded", padded);
  result.Set("cost", cost);
  return result;
}

Napi::Value kept(Call call, const std::vector<Form>& forms, std::unique_ptr<Transform> transform) {
  Transforms& transforms = transformsOf(call);
  auto result = Napi::Object::New(call.Env());
  const std::int64_t handle = ++transforms.lastHandle;
  result.Set("handle", handle);
  result.Set("bytes", arguments::bufferBytes(*transform));
  result.Set("largestMultiplier", transform->largestMultiplier());
  transforms.open[handle] = std::make_shared<const Opened>(Opened{forms, std::move(transform)});
  return result;
}

Napi::Value plan(Call call) {
  const Request request(call);
  const auto shape = request.single ? std::nullopt : request.laneShape();
  const std::size_t length =
      request.single ? request.singleLength() : (shape ? 2 * shape->length->points : 0);
  if (length == 0) return call.Env().Undefined();
  return described(call, length, shape && shape->padded, shape ? lanes::costOf(*shape) : 0);
}

unsigned threadsOf(const Napi::Value& value) {
  return static_cast<unsigned>(arguments::integer(value, 1, kMostThreads, "a count of threads"));
}

/// The arguments (…, threads, plan) that follow a request. The plan may be left out.
TransformOptions optionsOf(Call call, const Request& request) {
  const unsigned threads = threadsOf(call[4]);
  if (call[5].IsUndefined()) return {request.headroom, threads};
  if (!call[5].IsString()) arguments::refuse(call[5], "the name of a plan");
  return {request.headroom, threads, call[5].As<Napi::String>().Utf8Value()};
}

Napi::Value rivals(Call call) {
  const Request request(call);
  const TransformOptions options = optionsOf(call, request);
  auto names = Napi::Array::New(call.Env());
  if (!request.single) return names;
  for (const std::string& name : PROTHGRID_SELECT(request.isa, singlePlans)(request.forms[0], options))
    names.Set(names.Length(), name);
  return names;
}

Napi::Value open(Call call) {
  const Request request(call);
  const TransformOptions options = optionsOf(call, request);
  std::unique_ptr<Transform> transform;
  if (request.single && request.singleLength() != 0) {
    transform = PROTHGRID_SELECT(request.isa, makeSingleTransform)(request.forms[0], options);
  } else if (const auto shape = request.single ? std::nullopt : request.laneShape()) {
    transform = PROTHGRID_SELECT(request.isa, makeLaneTransform)(request.forms, *shape);
  } else {
    arguments::refuse(call[2], "forms that one transform serves");
  }
  return kept(call, request.forms, std::move(transform));
}

/// The arguments (kernel, form, headroom).
struct ShortRequest {
  explicit ShortRequest(Call call)
      : isa(arguments::isa(call[0])),
        form(arguments::form(call[1])),
        shape(PROTHGRID_SELECT(isa, shortShape)(form, arguments::headroom(call[2]))) {}

  Isa isa;
  Form form;
  std::optional<brief::Shape> shape;
};

Napi::Value planShort(Call call) {
  const ShortRequest request(call);
  return request.shape ? described(call, request.shape->words, false, 0) : call.Env().Undefined();
}

Napi::Value openShort(Call call) {
  const ShortRequest request(call);
  if (!request.shape) arguments::refuse(call[1], "a form that the short transform serves");
  return kept(call, {request.form},
              PROTHGRID_SELECT(request.isa, makeShortTransform)(request.form, *request.shape));
}

/// The arguments (kernel, n, headroom).
struct GeneralRequest {
  explicit GeneralRequest(Call call)
      : isa(arguments::isa(call[0])),
        n(static_cast<std::uint64_t>(arguments::integer(call[1], 1, kLargestN, "n"))),
        headroom(arguments::headroom(call[2])),
        length(PROTHGRID_SELECT(isa, generalLength)(n, headroom)) {}

  Isa isa;
  std::uint64_t n;
  int headroom;
  std::size_t length;
};

Napi::Value planGeneral(Call call) {
  const GeneralRequest request(call);
  return request.length != 0 ? described(call, request.length, false, 0) : call.Env().Undefined();
}

Napi::Value openGeneral(Call call) {
  const GeneralRequest request(call);
  const TransformOptions options{request.headroom, threadsOf(call[3])};
  const GeneralModulus modulus{request.n, arguments::natural(call[4]), arguments::natural(call[5]),
                               arguments::natural(call[6])};
  if (request.length == 0 || !modulus.fits()) arguments::refuse(call[1], "an n that suits the modulus");
  return kept(call, {modulus.form()}, PROTHGRID_SELECT(request.isa, makeGeneralTransform)(modulus, options));
}

void close(Call call) { transformsOf(call).open.erase(handleOf(call)); }

void load(Call call) {
  const auto opened = openedBy(call);
  const auto values = opened->eachLane(call[2], arguments::natural);
  for (std::size_t lane = 0; lane < values.size(); lane++) {
    if (!isResidue(values[lane], opened->forms[lane]))
      arguments::refuse(call[2], "values below their moduli");
  }
  opened->transform->load(opened->element(call[1]), values);
}

Napi::Value store(Call call) {
  const auto opened = openedBy(call);
  auto values = Napi::Array::New(call.Env());
  std::uint32_t lane = 0;
  for (Limbs& limbs : opened->transform->store(opened->element(call[1]))) {
    limbs.push_back(0);
    values.Set(lane++, Napi::BigInt::New(call.Env(), 0, limbs.size(), limbs.data()));
  }
  return values;
}

template <void (Transform::*Operation)(double*, const double*, const double*)>
void combine(Call call) {
  const auto opened = openedBy(call);
  (*opened->transform.*Operation)(opened->element(call[1]), opened->element(call[2]),
                                  opened->element(call[3]));
}

Napi::Value multiply(Call call) {
  const auto opened = openedBy(call);
  return Napi::Value::From(call.Env(),
                           opened->transform->multiply(opened->element(call[1]), opened->element(call[2]),
                                                       opened->element(call[3])));
}

template <Squaring Method>
Napi::Value square(Call call) {
  const auto opened = openedBy(call);
  const auto times = opened->eachLane(call[3], [](const Napi::Value& value) {
    return static_cast<std::uint64_t>(arguments::integer(value, 0, kLargestCount, "a count of squarings"));
  });
  return Napi::Value::From(call.Env(), squareEach(*opened->transform, Method, opened->element(call[1]),
                                                  opened->element(call[2]), times));
}

Napi::Value raise(Call call) {
  const auto opened = openedBy(call);
  const auto exponents = opened->eachLane(call[3], arguments::natural);
  if (call[1].StrictEquals(call[2])) arguments::refuse(call[1], "an output that is not the input");
  return Napi::Value::From(
      call.Env(), power(*opened->transform, opened->element(call[1]), opened->element(call[2]), exponents));
}

Napi::Value raiseSmall(Call call) {
  const auto opened = openedBy(call);
  const auto bases = opened->eachLane(call[2], [&](const Napi::Value& value) {
    return static_cast<std::uint32_t>(
        arguments::integer(value, 1, opened->transform->largestMultiplier(), "a base"));
  });
  const auto exponents = opened->eachLane(call[3], arguments::natural);
  return Napi::Value::From(call.Env(),
                           powerOfSmall(*opened->transform, opened->element(call[1]), bases, exponents));
}

template <bool Sampled>
Napi::Value advanceBy(Call call) {
  const auto opened = openedBy(call);
  const auto times = arguments::integer(call[3], 0, kLargestCount, "a count of squarings");
  const auto base = static_cast<std::uint32_t>(arguments::integer(call[4], 1, UINT32_MAX, "a base"));
  const auto exponents = opened->eachLane(call[5], arguments::natural);
  return Napi::Value::From(
      call.Env(), advance(*opened->transform, Sampled, opened->element(call[1]), opened->element(call[2]),
                          static_cast<std::uint64_t>(times), base, exponents));
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new Transforms);
  const auto offer = [&](const char* name, auto function) {
    exports.Set(name, Napi::Function::New(env, function, name));
  };
  offer("kernels", kernels);
  offer("laneCount", laneCount);
  offer("plan", plan);
  offer("rivals", rivals);
  offer("open", open);
  offer("planShort", planShort);
  offer("openShort", openShort);
  offer("planGeneral", planGeneral);
  offer("openGeneral", openGeneral);
  offer("close", close);
  offer("load", load);
  offer("store", store);
  offer("add", combine<&Transform::add>);
  offer("subtract", combine<&Transform::subtract>);
  offer("multiply", multiply);
  offer("square", square<&Transform::square>);
  offer("squareSampled", square<&Transform::squareSampled>);
  offer("power", raise);
  offer("powerOfSmall", raiseSmall);
  offer("advance", advanceBy<false>);
  offer("advanceSampled", advanceBy<true>);
  return exports;
}

}  // namespace

NODE_API_MODULE(arithmetic, initialize)

}  // namespace prothgrid
