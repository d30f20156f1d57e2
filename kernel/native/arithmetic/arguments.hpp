// Reads arguments from JavaScript, for all three addons. A wrong one throws a TypeError.
#pragma once

#include <napi.h>

#include <cmath>
#include <string>

#include "arithmetic/aligned.hpp"
#include "arithmetic/transform.hpp"

namespace prothgrid::arguments {

inline constexpr std::size_t kMostLanes = 8;
inline constexpr double kMostHeadroom = 64;

[[noreturn]] inline void refuse(const Napi::Value& value, const std::string& expected) {
  throw Napi::TypeError::New(value.Env(), "Expected " + expected + ".");
}

inline std::int64_t integer(const Napi::Value& value, double least, double most, const char* what) {
  const double number = value.IsNumber() ? value.As<Napi::Number>().DoubleValue() : std::nan("");
  if (number >= least && number <= most && number == std::floor(number))
    return static_cast<std::int64_t>(number);
  refuse(value, std::string(what) + " from " + std::to_string(std::llround(least)) + " to " +
                    std::to_string(std::llround(most)));
}

inline int headroom(const Napi::Value& value) {
  return static_cast<int>(integer(value, -kMostHeadroom, kMostHeadroom, "a headroom"));
}

inline bool flag(const Napi::Value& value) {
  if (!value.IsBoolean()) refuse(value, "true or false");
  return value.As<Napi::Boolean>().Value();
}

inline Limbs natural(const Napi::Value& value) {
  if (!value.IsBigInt()) refuse(value, "a BigInt");
  auto big = value.As<Napi::BigInt>();
  std::size_t count = big.WordCount();
  Limbs limbs(count + 1);
  int negative = 0;
  big.ToWords(&negative, &count, limbs.data());
  if (negative != 0) refuse(value, "a BigInt that is not negative");
  limbs.resize(count);
  return limbs;
}

inline std::uint64_t word(const Napi::Value& value, const char* what) {
  bool exact = false;
  const std::uint64_t number = value.IsBigInt() ? value.As<Napi::BigInt>().Uint64Value(&exact) : 0;
  if (!exact) refuse(value, std::string(what) + " as a BigInt from 0 to 2^64 - 1");
  return number;
}

template <typename T>
Napi::TypedArrayOf<T> arrayOf(const Napi::Value& value, napi_typedarray_type type, const char* expected) {
  if (!value.IsTypedArray() || value.As<Napi::TypedArray>().TypedArrayType() != type) refuse(value, expected);
  return value.As<Napi::TypedArrayOf<T>>();
}

/// An array of `least` to `most` items, each read by `read`.
template <typename Read>
auto list(const Napi::Value& value, std::size_t least, std::size_t most, Read read) {
  const std::uint32_t count = value.IsArray() ? value.As<Napi::Array>().Length() : 0;
  if (count < least || count > most) refuse(value, "an array with one entry for each lane");
  std::vector<decltype(read(value))> items;
  items.reserve(count);
  for (std::uint32_t index = 0; index < count; index++)
    items.push_back(read(value.As<Napi::Array>().Get(index)));
  return items;
}

inline Form form(const Napi::Value& value) {
  if (!value.IsObject()) refuse(value, "a form");
  const auto object = value.As<Napi::Object>();
  const Limbs k = natural(object.Get("k"));
  const auto n = static_cast<std::uint64_t>(integer(object.Get("n"), 1, kLargestN, "n"));
  const auto c = static_cast<int>(integer(object.Get("c"), -1, 1, "c"));
  const Napi::Value base = object.Get("b");
  const auto b = static_cast<std::uint32_t>(base.IsUndefined() ? 2 : integer(base, 2, UINT32_MAX, "b"));
  if (k.size() != 1 || (b == 2 && k[0] % 2 == 0) || k[0] >> 63 != 0 || c == 0)
    refuse(value, "a k below 2^63 that is odd in base 2, and c = 1 or -1");
  return {k[0], n, c, b};
}

inline Isa isa(const Napi::Value& value) {
  const auto found = value.IsString() ? isaNamed(value.As<Napi::String>().Utf8Value()) : std::nullopt;
  if (!found) refuse(value, "a kernel that this processor runs");
  return *found;
}

/// The names that `isa` accepts, best first.
inline Napi::Array kernelNames(Napi::Env env) {
  auto names = Napi::Array::New(env);
  for (const Isa each : availableIsas()) names.Set(names.Length(), nameOf(each));
  return names;
}

/// An ArrayBuffer has room to reach a 64-byte boundary. Its memory never moves, so the offset is fixed.
inline std::size_t bufferBytes(const Transform& transform) {
  return transform.elementSize() * sizeof(double) + kAlignment;
}

inline double* element(const Napi::Value& value, const Transform& transform) {
  std::size_t bytes = value.IsArrayBuffer() ? value.As<Napi::ArrayBuffer>().ByteLength() : 0;
  if (bytes != bufferBytes(transform)) refuse(value, "an element of this transform");
  void* start = value.As<Napi::ArrayBuffer>().Data();
  return static_cast<double*>(std::align(kAlignment, bytes - kAlignment, start, bytes));
}

}  // namespace prothgrid::arguments
