// Vectors, by their lanes and by their bits.
#pragma once

#include "arithmetic/transform.hpp"
#include "lanes/tuning.hpp"
#include "simd/vector.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {

inline constexpr std::uint64_t kExponentBits = std::uint64_t{0x7FF} << 52;

PROTHGRID_INLINE Words bitsOf(Vec x) { return reinterpret_cast<Words>(x); }
PROTHGRID_INLINE Vec fromBits(Words x) { return reinterpret_cast<Vec>(x); }

inline Vec* vectorsOf(double* x) { return reinterpret_cast<Vec*>(x); }
inline const Vec* vectorsOf(const double* x) { return reinterpret_cast<const Vec*>(x); }

/// A vector of value(lane).
template <typename Value>
Vec perLane(Value value) {
  Vec x{};
  for (std::size_t lane = 0; lane < kLanes; lane++) x[lane] = static_cast<double>(value(lane));
  return x;
}

/// The greatest power of two that is no greater than |x|.
PROTHGRID_INLINE Vec binadeOf(Vec x) { return fromBits(bitsOf(x) & kExponentBits); }

/// The size of a word as a round-off, which passes the limit where the word is too large to be trusted.
PROTHGRID_INLINE Vec roundOffOfSize(Vec word) {
  return word * (kRoundOffLimit / lanes::tuning::kLargestWord);
}

/// For a power of two.
PROTHGRID_INLINE Vec inverseOf(Vec x) { return fromBits((std::uint64_t{2046} << 52) - bitsOf(x)); }

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
