// How one vector of words is cut into digits and carries: in base 2, and in any other.
#pragma once

#include <cstddef>
#include <cstdint>

#include "single/butterflies.hpp"

namespace prothgrid::PROTHGRID_ISA::passes {

/// The evidence on how exact the products are.
class RoundOff {
 public:
  /// Takes words of a product, which should be integers, and gives the nearest ones.
  PROTHGRID_INLINE Vec watch(Vec words) {
    const Vec integers = nearest(words);
    worst_ = maxAbs(worst_, words - integers);
    const Words sizes = sizes_ | reinterpret_cast<Words>(words * (2 / kLargestWord));
    sizes_ = reinterpret_cast<Words>(inRegister(reinterpret_cast<Vec>(sizes)));
    return integers;
  }

  /// 1 if a word was so large that its distance from an integer proves nothing, or was NaN.
  double value() const {
    // The top bit of the exponent is set in every double from 2 up, and in no other but NaN.
    constexpr std::uint64_t kTwoOrMore = std::uint64_t{1} << 62;
    for (std::size_t lane = 0; lane < kLanes; lane++) {
      if ((sizes_[lane] & kTwoOrMore) != 0) return 1;
    }
    return largestLane(worst_);
  }

 private:
  Vec worst_{};
  Words sizes_{};
};

/// Where a line keeps its carries, one for each chain.
struct LineCarries {
  Operand<Vec> first;

  PROTHGRID_INLINE Operand<Vec> operator[](std::size_t chain) const {
    return {first.base, 0, first.shift + chain * sizeof(Vec)};
  }
};

/// Base 2. A carry is kept with the rounder of the word that it goes into already added, and still at the
/// scale of the word that it came from. One multiply-add then scales it, adds a product to it and rounds that
/// product.
struct BinaryLine {
  /// Finds the constants of a column's lines.
  class Constants {
   public:
    PROTHGRID_INLINE Constants(const CarryTables& tables, std::size_t column)
        : scale_(broadcast(tables.carryScales[column])),
          splitters_(tables.splitters.data()),
          errorScales_(tables.errorScales.data()),
          rounders_(tables.rounders.data()) {}

    PROTHGRID_INLINE BinaryLine line(LineCarries carries, std::size_t pattern) {
      return {carries, scale_, loadAt(splitters_.at(pattern)), errorScales_.at(pattern),
              rounders_.at(pattern)};
    }

   private:
    Vec scale_;
    Cursor splitters_;
    Cursor errorScales_;
    Cursor rounders_;
  };

  LineCarries carries;
  /// Brings a carry from the words before to these.
  Vec scale;
  /// See `CarryTables`.
  Vec splitter;
  Operand<Vec> errorScale;
  Operand<Vec> rounder;

  PROTHGRID_INLINE Vec incoming(std::size_t chain) const { return multiplyAt(scale, carries[chain]); }

  /// The sum of a chain's carry and an output of the inverse transform, rounded. A multiplier needs a chain
  /// of its own here.
  template <bool kWatched>
  PROTHGRID_INLINE Vec sumWith(Vec output, Vec /*multiplier*/, std::size_t chain, RoundOff& roundOff) const {
    if constexpr (kWatched) roundOff.watch(multiplyAt(output, errorScale));
    return mulAddAt(scale, carries[chain], output);
  }

  /// Cuts a sum, which includes its rounder, into a balanced digit and a chain's carry. Every operation is
  /// exact but the first, which rounds the carry.
  PROTHGRID_INLINE Vec splitOff(Vec sum, std::size_t chain) const {
    const Vec next = sum + splitter;
    storeAt(carries[chain], next);
    return sum - (next - splitter);
  }

  /// The digit that keeps all of a sum.
  PROTHGRID_INLINE Vec whole(Vec sum) const { return subtractAt(sum, rounder); }
  /// What the transform takes for a digit.
  static PROTHGRID_INLINE Vec input(Vec digit) { return digit; }
};

/// Any other base. Digits, sums and carries are plain integers, since no scaling by b is exact. A carry that
/// is rounded the wrong way only makes its digit a little larger.
struct RadixLine {
  class Constants {
   public:
    PROTHGRID_INLINE Constants(const CarryTables& tables, std::size_t /*column*/)
        : table_(tables.radixConstants.data()) {}

    PROTHGRID_INLINE RadixLine line(LineCarries carries, std::size_t pattern) {
      return {carries, table_.at(pattern * CarryTables::kRadixConstants)};
    }

   private:
    Cursor table_;
  };

  LineCarries carries;
  Operand<Vec> constants;

  PROTHGRID_INLINE Operand<Vec> constant(CarryTables::RadixConstant which) const {
    return {constants.base, constants.offset, which * sizeof(Vec)};
  }

  PROTHGRID_INLINE Vec incoming(std::size_t chain) const { return loadAt(carries[chain]); }

  template <bool kWatched>
  PROTHGRID_INLINE Vec sumWith(Vec output, Vec multiplier, std::size_t chain, RoundOff& roundOff) const {
    const Operand<Vec> up = constant(CarryTables::kUp);
    const Vec word = kWatched ? roundOff.watch(multiplyAt(output, up)) : roundedProduct(output, up);
    return mulAdd(word, multiplier, incoming(chain));
  }

  PROTHGRID_INLINE Vec splitOff(Vec sum, std::size_t chain) const {
    const Vec carry = roundedProduct(sum, constant(CarryTables::kInverseBase));
    storeAt(carries[chain], carry);
    return negMulAddAt(carry, constant(CarryTables::kBase), sum);
  }

  static PROTHGRID_INLINE Vec whole(Vec sum) { return sum; }
  PROTHGRID_INLINE Vec input(Vec digit) const { return multiplyAt(digit, constant(CarryTables::kDown)); }

  static PROTHGRID_INLINE Vec roundedProduct(Vec a, const Operand<Vec>& b) {
    return mulAddAt(a, b, broadcast(kRounder)) - kRounder;
  }
};

/// Rounders differ in their exponents alone, so a carry's mantissa is its value, whichever word it is for.
PROTHGRID_INLINE Vec withRounder(Vec carry, Vec rounder) {
  constexpr std::uint64_t kMantissa = (std::uint64_t{1} << 52) - 1;
  return reinterpret_cast<Vec>((reinterpret_cast<Words>(carry) & kMantissa) |
                               (reinterpret_cast<Words>(rounder) & ~kMantissa));
}

}  // namespace prothgrid::PROTHGRID_ISA::passes
