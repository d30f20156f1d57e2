// How numbers k·2^n + 1 are cut into limbs for Montgomery's products, and the way into that form and out of
// it.
//
// With B = 2^bits and R = B^count, a value x stands as any integer ≡ x·R that is at most R/4 in size. Its
// limbs are balanced: at most B/2 in size. Since N ≤ R/4 too, (x² − m·N)/R keeps within that bound for every
// balanced m, and no product needs a final subtraction.
#pragma once

#include <optional>

#include "hunts/line.hpp"

namespace prothgrid::hunts {

inline constexpr uint32_t kLargestBase = 1 << 10;

/// N = 1 + K·B^zeros, with zeros ≥ 1. So −1/N ≡ −1 modulo B, and adding a multiple of N takes few products.
struct LimbShape {
  uint32_t n;
  int bits;
  size_t count;
  size_t zeros;
  /// The limbs of K.
  size_t highCount;
};

/// The cheapest shape for k up to `largestK` in which every sum is exact; nothing if it has too many limbs.
/// With `fused` a product of two limbs may take two doubles, and else only one.
std::optional<LimbShape> shapeFor(uint32_t n, uint64_t largestK, bool fused);

/// One number's limbs, among those of others.
struct LaneLimbs {
  double* first;
  size_t stride;

  double& operator[](size_t at) const { return first[at * stride]; }
};

/// Writes the `highCount` limbs of −K.
void writeNegatedHigh(const LimbShape& shape, uint64_t k, LaneLimbs out);

/// Writes the limbs that stand for `base`. It needs k·2^n ≥ 4·base.
void writeBase(const LimbShape& shape, uint64_t k, uint32_t base, LaneLimbs out);

/// The low 64 bits of the least residue of an integer that is below N in size.
uint64_t lowBitsOf(const LimbShape& shape, uint64_t k, LaneLimbs limbs);

}  // namespace prothgrid::hunts
