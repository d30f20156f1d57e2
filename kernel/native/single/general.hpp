// A modulus of no special form. src/arithmetic/montgomery.ts works out its constants.
#pragma once

#include "arithmetic/transform.hpp"

namespace prothgrid {

/// An odd N that is prime to R = 2^n − 1. The transform holds x as an integer y ≡ −xR/2 (mod N) of either
/// sign, and loads and stores y as a residue of `form()`. What it loads must be below N.
struct GeneralModulus {
  /// n is at least so much above the bits of N. That keeps |y| below 2N times the multiplier.
  static constexpr std::uint64_t kLeastSpareBits = 24;
  /// With more, y / N would leave the range of a double.
  static constexpr std::uint64_t kMostSpareBits = 900;
  static constexpr std::uint32_t kLargestMultiplier = 255;

  std::uint64_t n;
  Limbs modulus;
  /// −1/N mod R
  Limbs inverse;
  /// −R/2 mod N
  Limbs one;

  Form form() const { return {1, n, 1}; }

  /// Whether the sizes are in range. Constants that are merely wrong give wrong results.
  bool fits() const {
    const std::uint64_t bits = bitLengthOf(modulus);
    return bits > 0 && bits + kLeastSpareBits <= n && n <= bits + kMostSpareBits &&
           bitLengthOf(inverse) <= n && bitLengthOf(one) <= bits;
  }
};

PROTHGRID_DECLARE_FOR_EACH_ISA(
    /// The words in each of the two transforms for some n; 0 if there are none.
    std::size_t generalLength(std::uint64_t n, int headroom);
    /// For a modulus that fits, and whose n `generalLength` accepts.
    std::unique_ptr<Transform> makeGeneralTransform(const GeneralModulus& modulus,
                                                    const TransformOptions& options);)

}  // namespace prothgrid
