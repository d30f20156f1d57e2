// The k that a hunt looks at, for one n. shared/src/hunts/line.ts is the same in TypeScript.
#pragma once

#include "arithmetic/require.hpp"
#include "hunts/tuning.hpp"

namespace prothgrid::hunts {

/// The members of a k are k·2^n + 1; k·2^n ± 1; or k·2^n − 1 and k·2^(n+1) − 1.
enum class Kind : uint8_t { divisors, twins, germain };

inline constexpr uint64_t kLargestK = (uint64_t{1} << 63) - 1;
/// No prime of a sieve has more bits.
inline constexpr uint32_t kPrimeBits = 62;
inline constexpr uint64_t kLargestPrime = (uint64_t{1} << kPrimeBits) - 1;

/// Cell i stands for k = firstK + step·i.
struct Line {
  Kind kind;
  uint32_t n;
  uint64_t firstK;
  uint64_t cells;

  /// Unless 3 divides k, it divides a member of the pair.
  uint64_t step() const { return kind == Kind::divisors ? 2 : 6; }

  void check() const {
    require(n >= 1, "Expected n from 1 up.");
    require(firstK % step() == step() / 2, "Expected an odd first k, which for pairs is a multiple of 3.");
    require(firstK <= kLargestK && cells <= (kLargestK - firstK) / step() + 1,
            "Expected every k below 2^63.");
  }

  /// Whether p, which is below 2^62, is itself a member of that cell.
  bool holds(uint64_t cell, uint64_t p) const {
    const uint64_t k = firstK + step() * cell;
    if (bitLength(k) + uint64_t{n} > kPrimeBits) return false;
    const uint64_t even = k << n;
    if (kind == Kind::divisors) return p == even + 1;
    return p == even - 1 || p == (kind == Kind::twins ? even + 1 : 2 * even - 1);
  }
};

}  // namespace prothgrid::hunts
