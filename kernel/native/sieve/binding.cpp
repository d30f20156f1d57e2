// The sieve as Node sees it. Every argument is checked here or by what it is passed to.
#include <napi.h>

#include <cmath>
#include <string>

#include "sieve/sieve.hpp"

namespace prothgrid::sieve {
namespace {

[[noreturn]] void refuse(const Napi::Value& value, const std::string& expected) {
  throw Napi::TypeError::New(value.Env(), "Expected " + expected + ".");
}

template <typename T>
Napi::TypedArrayOf<T> arrayOf(const Napi::Value& value, napi_typedarray_type type, const char* expected) {
  if (!value.IsTypedArray() || value.As<Napi::TypedArray>().TypedArrayType() != type) refuse(value, expected);
  return value.As<Napi::TypedArrayOf<T>>();
}

uint32_t countOf(const Napi::Value& value, const std::string& name) {
  const double number = value.IsNumber() ? value.As<Napi::Number>().DoubleValue() : -1;
  if (!(number >= 0 && number < 0x1p32) || number != std::floor(number))
    refuse(value, name + " as a whole number");
  return static_cast<uint32_t>(number);
}

uint64_t boundOf(const Napi::Value& value) {
  bool exact = false;
  const uint64_t bound = value.IsBigInt() ? value.As<Napi::BigInt>().Uint64Value(&exact) : 0;
  if (!exact) refuse(value, "the bounds of p as bigints from 0 to 2^62");
  return bound;
}

int signOf(const Napi::Value& value) {
  if (value.IsUndefined()) return 1;
  const double sign = value.IsNumber() ? value.As<Napi::Number>().DoubleValue() : 0;
  if (sign != 1 && sign != -1) refuse(value, "c = 1 or -1");
  return static_cast<int>(sign);
}

Isa isaOf(const Napi::Value& value) {
  const auto isa = value.IsString() ? isaNamed(value.As<Napi::String>().Utf8Value()) : std::nullopt;
  if (!isa) refuse(value, "the name of a kernel that this processor runs");
  return *isa;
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
  const Options options{isaOf(call[6]), countOf(call[7], "threads"), methodOf(call[8])};
  const Removals removals(region, bitmap.Data(), boundOf(call[4]), boundOf(call[5]), options);

  auto cells = Napi::Uint32Array::New(call.Env(), removals.size());
  auto primes = Napi::BigUint64Array::New(call.Env(), removals.size());
  removals.copyTo(cells.Data(), primes.Data());
  auto factors = Napi::Object::New(call.Env());
  factors.Set("cells", cells);
  factors.Set("primes", primes);
  return factors;
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  auto kernels = Napi::Array::New(env);
  for (const Isa isa : availableIsas()) kernels.Set(kernels.Length(), nameOf(isa));
  exports.Set("kernels", kernels);
  exports.Set("sieve", Napi::Function::New(env, sieveCall));
  return exports;
}

}  // namespace

NODE_API_MODULE(sieve, initialize)

}  // namespace prothgrid::sieve
