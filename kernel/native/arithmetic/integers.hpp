// Integers of 128 bits, and quick ways between integers and doubles.
#pragma once

#include <cstdint>
#include <cstring>

namespace prothgrid {

using Wide = unsigned __int128;
using SignedWide = __int128;

/// To within a few last places.
inline double toDouble(SignedWide x) {
  const auto low = static_cast<std::int64_t>(x);
  const auto high = static_cast<std::int64_t>((static_cast<Wide>(x) - static_cast<Wide>(low)) >> 64);
  return static_cast<double>(high) * 0x1p64 + static_cast<double>(low);
}

/// The nearest integer, for |x| < 2^51. Unlike a cast it is defined for any x, and stays below 2^51.
inline std::int64_t toInteger(double x) {
  const double shifted = x + 0x1.8p52;
  std::uint64_t bits = 0;
  std::memcpy(&bits, &shifted, sizeof bits);
  return static_cast<std::int64_t>(bits & ((std::uint64_t{1} << 52) - 1)) - (std::int64_t{1} << 51);
}

}  // namespace prothgrid
