// The sieve as Node sees it. Every argument is checked here or by what it is passed to.
#include "arithmetic/arguments.hpp"
#include "sieve/sieve.hpp"

namespace prothgrid::sieve {
namespace {

using arguments::arrayOf;
using arguments::refuse;
using arguments::word;

uint32_t countOf(const Napi::Value& value, const char* what) {
  return static_cast<uint32_t>(arguments::integer(value, 0, UINT32_MAX, what));
}

int signOf(const Napi::Value& value) {
  if (value.IsUndefined()) return 1;
  const double sign = value.IsNumber() ? value.As<Napi::Number>().DoubleValue() : 0;
  if (sign != 1 && sign != -1) refuse(value, "c = 1 or -1");
  return static_cast<int>(sign);
}

std::optional<Method> methodOf(const Napi::Value& value) {
  if (value.IsUndefined()) return std::nullopt;
  constexpr const char* kNames[] = {"logarithms", "residues", "rows", "digits", "rules", "terms"};
  const std::string name = value.IsString() ? value.As<Napi::String>().Utf8Value() : "";
  for (size_t at = 0; at < std::size(kNames); at++) {
    if (name == kNames[at]) return static_cast<Method>(at);
  }
  refuse(value, "the name of a sieve method");
}

/// sieve(kBounds, nFrom, nTo, survivors, from, to, kernel, threads, method?, b?, c?) → {cells, primes}
Napi::Value sieveCall(const Napi::CallbackInfo& call) {
  const auto bounds = arrayOf<uint64_t>(call[0], napi_biguint64_array, "the runs of k as a BigUint64Array");
  const Region region(bounds.Data(), bounds.ElementLength(), countOf(call[1], "nFrom"),
                      countOf(call[2], "nTo"), call[9].IsUndefined() ? 2 : countOf(call[9], "b"),
                      signOf(call[10]));
  const auto bitmap = arrayOf<uint8_t>(call[3], napi_uint8_array, "the survivors as a Uint8Array");
  if (bitmap.ElementLength() != divideUp(region.cells(), 8))
    refuse(bitmap, "one bit for each cell of the region");
  const Options options{arguments::isa(call[6]), countOf(call[7], "threads"), methodOf(call[8])};
  const Removals removals(region, bitmap.Data(), word(call[4], "the least p"),
                          word(call[5], "the greatest p"), options);

  auto cells = Napi::Uint32Array::New(call.Env(), removals.size());
  auto primes = Napi::BigUint64Array::New(call.Env(), removals.size());
  removals.copyTo(cells.Data(), primes.Data());
  auto factors = Napi::Object::New(call.Env());
  factors.Set("cells", cells);
  factors.Set("primes", primes);
  return factors;
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  exports.Set("kernels", arguments::kernelNames(env));
  exports.Set("sieve", Napi::Function::New(env, sieveCall));
  return exports;
}

}  // namespace

NODE_API_MODULE(sieve, initialize)

}  // namespace prothgrid::sieve
