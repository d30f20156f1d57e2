// The hunts as Node sees them. Every argument is checked here or by what it is passed to.
#include "arithmetic/arguments.hpp"
#include "hunts/deep.hpp"
#include "hunts/slice.hpp"
#include "hunts/squarings.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace prothgrid::hunts {
namespace {

using arguments::arrayOf;
using arguments::integer;
using arguments::refuse;
using arguments::word;

template <typename T>
Napi::TypedArrayOf<T> copyOf(Napi::Env env, const std::vector<T>& values) {
  auto array = Napi::TypedArrayOf<T>::New(env, values.size());
  std::copy(values.begin(), values.end(), array.Data());
  return array;
}

uint32_t nOf(const Napi::Value& value) { return integer(value, 1, kLargestN, "n"); }

Kind kindOf(const Napi::Value& value) {
  const std::string name = value.IsString() ? value.As<Napi::String>().Utf8Value() : "";
  if (name == "divisors") return Kind::divisors;
  if (name == "twins") return Kind::twins;
  if (name == "germain") return Kind::germain;
  refuse(value, "a hunt: divisors, twins or germain");
}

Line lineOf(const Napi::Value& value) {
  if (!value.IsObject()) refuse(value, "a line");
  const auto line = value.As<Napi::Object>();
  return {kindOf(line.Get("hunt")), nOf(line.Get("n")), word(line.Get("firstK"), "the first k"),
          static_cast<uint64_t>(integer(line.Get("cells"), 0, kLargestCount, "a count of cells"))};
}

/// Once glibc has freed a block of megabytes, it serves the next from its heaps, which it seldom gives back:
/// the copies of long lists would then add up to hundreds of megabytes. This holds for the whole process.
void expectLargeBlocks([[maybe_unused]] const Line& line) {
#ifdef __GLIBC__
  constexpr uint64_t kLongLine = uint64_t{1} << 27;
  constexpr int kLargeBlockBytes = 1 << 18;
  if (line.cells < kLongLine) return;
  mallopt(M_MMAP_THRESHOLD, kLargeBlockBytes);
  mallopt(M_TRIM_THRESHOLD, 4 * kLargeBlockBytes);
#endif
}

/// slice(kernel, line, depth) → {starts, lows}
Napi::Value sliceCall(const Napi::CallbackInfo& call) {
  const Line line = lineOf(call[1]);
  expectLargeBlocks(line);
  const Survivors survivors = sieveSlice(line, word(call[2], "a depth"), arguments::isa(call[0]));
  auto result = Napi::Object::New(call.Env());
  result.Set("starts", copyOf(call.Env(), survivors.starts));
  result.Set("lows", copyOf(call.Env(), survivors.lows));
  return result;
}

/// deep(kernel, line, starts, lows, from, to) → {places, factors}
Napi::Value deepCall(const Napi::CallbackInfo& call) {
  // The line first: reading it may run a getter, which could take an array's memory away.
  const Line line = lineOf(call[1]);
  expectLargeBlocks(line);
  const auto starts = arrayOf<uint32_t>(call[2], napi_uint32_array, "the starts as a Uint32Array");
  const auto lows = arrayOf<std::uint16_t>(call[3], napi_uint16_array, "the low bits as a Uint16Array");
  const SurvivorsView list{starts.Data(), starts.ElementLength(), lows.Data(), lows.ElementLength()};
  const auto removals = sieveDeep(line, list, word(call[4], "the least p"), word(call[5], "the greatest p"),
                                  arguments::isa(call[0]));
  auto places = Napi::Uint32Array::New(call.Env(), removals.size());
  auto factors = Napi::BigUint64Array::New(call.Env(), removals.size());
  for (size_t at = 0; at < removals.size(); at++) {
    places[at] = removals[at].place;
    factors[at] = removals[at].factor;
  }
  auto result = Napi::Object::New(call.Env());
  result.Set("places", places);
  result.Set("factors", factors);
  return result;
}

/// residues(kernel, n, base, ks) → the low 64 bits of each base^(2^n), or undefined where limbs do not serve
Napi::Value residuesCall(const Napi::CallbackInfo& call) {
  const Isa isa = arguments::isa(call[0]);
  const uint32_t n = nOf(call[1]);
  const uint32_t base = integer(call[2], 2, kLargestBase, "a base");
  const auto ks = arrayOf<uint64_t>(call[3], napi_biguint64_array, "the k as a BigUint64Array");
  auto residues = Napi::BigUint64Array::New(call.Env(), ks.ElementLength());
  const bool served =
      PROTHGRID_SELECT(isa, squareBase)(n, base, ks.Data(), ks.ElementLength(), residues.Data());
  return served ? Napi::Value(residues) : call.Env().Undefined();
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  exports.Set("kernels", arguments::kernelNames(env));
  exports.Set("slice", Napi::Function::New(env, sliceCall));
  exports.Set("deep", Napi::Function::New(env, deepCall));
  exports.Set("residues", Napi::Function::New(env, residuesCall));
  return exports;
}

}  // namespace

NODE_API_MODULE(hunts, initialize)

}  // namespace prothgrid::hunts
