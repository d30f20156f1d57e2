// Products modulo k·b^n ± 1 by weights, for b > 2. Each word holds whole digits. The chains of carries and
// their seams are those of weighted.simd.cpp.
//
// A word's weight is a factor for its row, times one for its column, times its spacing, which is 1 or b. So
// two bits describe a word: one for its spacing, and one for whether it has the extra digit.

// This build is only for tests, and would take the longest to compile.
#if defined(PROTHGRID_TARGET_PORTABLE8)
#define PROTHGRID_COMPACT
#endif

#include "lanes/in-base.hpp"
#include "lanes/outer.hpp"
#include "lanes/transform.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {
namespace {

/// A number that has one of two values in each lane. A code says which.
class Choice {
 public:
  /// A code is the sum of these for the lanes that take the second value.
  static constexpr std::uint8_t codeOf(std::size_t lane) { return (kTabled ? kLanes : 1) << lane; }

  void set(std::size_t lane, double first, double second) {
    for (std::size_t i = 0; i < kCount; i++)
      values_[i][lane] = (kTabled ? i >> lane & 1 : i) == 0 ? first : second;
  }

  PROTHGRID_INLINE Vec operator[](std::size_t code) const {
#if defined(PROTHGRID_TARGET_AVX512)
    return _mm512_mask_blend_pd(static_cast<__mmask8>(code), values_[0], values_[1]);
#else
    if constexpr (kTabled) return *vectorsOf(reinterpret_cast<const double*>(values_) + code);
    return blended(code);
#endif
  }

 private:
  /// Every mixture of up to four lanes is kept ready, and a code is its place in doubles.
  static constexpr bool kTabled = kLanes <= 4;
  static constexpr std::size_t kCount = kTabled ? 1 << kLanes : 2;

  __attribute__((noinline)) Vec blended(std::size_t code) const {
    return perLane([&](std::size_t lane) { return values_[code >> lane & 1][lane]; });
  }

  Vec values_[kCount]{};
};

template <std::size_t Radix, bool Cyclic>
class WeightedInBase final : public LaneTransform {
 public:
  WeightedInBase(const std::vector<Form>& forms, const lanes::Shape& shape)
      : LaneTransform(forms, shape),
        columns_(shape.length->points / Radix),
        seamWords_(shape.scaledSeamWords),
        weights_(columns_),
        codes_(columns_ * kRows),
        digitN_(seamWords_) {
    for (std::size_t lane = 0; lane < kLanes; lane++) {
      outer_.set(lane, positions()[lane], columns_);
      setUpWords(lane, formAt(lane), positions()[lane]);
      setUpTop(lane, formAt(lane), positions()[lane]);
    }
  }

  std::uint32_t largestMultiplier() const override { return lanes::kLargestMultiplierInBase; }

 private:
  static constexpr std::size_t kRows = 2 * Radix;

  struct ColumnWeights {
    /// It has the scale of a product in it too.
    Vec unweight;
    Vec weight;
  };

  struct Codes {
    std::uint8_t spacing = 0;
    std::uint8_t width = 0;
  };

  /// Zero, except in the word that holds digit n: there, the value of that digit.
  struct DigitN {
    Vec value;
  };

  void setUpWords(std::size_t lane, const Form& form, const lanes::Positions& at) {
    const auto k = static_cast<double>(form.k);
    const double b = form.b;
    const auto fewest = static_cast<std::uint64_t>(at.fewestBits());
    const auto base = static_cast<double>(lanes::powerOf(form.b, fewest));
    spacing_.set(lane, 1, b);
    inverseSpacing_.set(lane, 1, 1 / b);
    base_.set(lane, base, base * b);
    inverseBase_.set(lane, 1 / base, 1 / (base * b));
    const DoubleDouble scale = DoubleDouble{k} / schedule().gain;
    sumScale_[lane] = schedule().gain / (Radix * k);
    for (std::size_t column = 0; column < columns_; column++) {
      const std::uint64_t digit = at.bitOf(column);
      weights_[column].weight[lane] = at.weightAt(digit, column).high;
      weights_[column].unweight[lane] = (at.inverseWeightAt(digit, column) * scale).high;
      for (std::size_t row = 0; row < kRows; row++) {
        const std::size_t word = row * columns_ + column;
        Codes& codes = codes_[column * kRows + row];
        if (at.bitOf(word) != at.floorOf(row * columns_) + digit) codes.spacing |= Choice::codeOf(lane);
        if (at.bitOf(word + 1) != at.bitOf(word) + fewest) codes.width |= Choice::codeOf(lane);
      }
    }
  }

  void setUpTop(std::size_t lane, const Form& form, const lanes::Positions& at) {
    const std::size_t words = kRows * columns_;
    top_.set(lane, form, at.bitOf(words));
    for (std::size_t fromTop = 0; fromTop < seamWords_; fromTop++) {
      const std::size_t word = words - 1 - fromTop;
      const bool holds = at.bitOf(word) <= form.n && (fromTop == 0 || at.bitOf(word + 1) > form.n);
      digitN_[fromTop].value[lane] =
          holds ? static_cast<double>(lanes::powerOf(form.b, form.n - at.bitOf(word))) : 0;
    }
  }

  PROTHGRID_INLINE Rows<Radix> rowsOf(const Vec* x) const { return {x, schedule().offsets[columns_]}; }

  /// In the first row every spacing is 1.
  PROTHGRID_INLINE Vec spaced(Vec digit, const Codes* codes, std::size_t row) const {
    return row == 0 ? digit : digit * spacing_[codes[row].spacing];
  }

  PROTHGRID_INLINE Vec unspaced(Vec z, const Codes* codes, std::size_t row) const {
    return row == 0 ? z : z * inverseSpacing_[codes[row].spacing];
  }

  /// Returns the balanced digit of a sum, and sets the carry.
  PROTHGRID_INLINE Vec splitOff(Vec sum, std::size_t width, Vec& carry) const {
    carry = nearestProduct(sum, inverseBase_[width]);
    return negMulAdd(carry, base_[width], sum);
  }

  void fromDigits(Vec* x, const Vec* digits) override {
    for (std::size_t column = 0; column < columns_; column++) {
      outer_.apply(rowsOf(x).at(schedule().offsets[column]), [&](std::size_t row) PROTHGRID_LAMBDA {
        return spaced(digits[row * columns_ + column], &codes_[column * kRows], row) *
               weights_[column].weight;
      });
    }
  }

  void toDigits(Vec* digits, const Vec* x) override {
    for (std::size_t column = 0; column < columns_; column++) {
      const Vec unweight = weights_[column].unweight * sumScale_;
      outer_.undo(rowsOf(x).at(schedule().offsets[column]), false,
                  [&](std::size_t row, Vec z) PROTHGRID_LAMBDA {
                    digits[row * columns_ + column] = unspaced(z, &codes_[column * kRows], row) * unweight;
                  });
    }
  }

  void carrySum(Vec* x) override { carry<true>(x, broadcast(1), false); }
  void carryUnwatched(Vec* x, const Vec* multiplier) override { carry<false>(x, orOne(multiplier), true); }
  Vec carryProduct(Vec* x, const Vec* multiplier) override { return carry<true>(x, orOne(multiplier), true); }

  /// A power of 3 has a multiplier in some lane at nearly every step, so there is no path without one.
  template <bool Watched>
  __attribute__((noinline)) Vec carry(Vec* x, Vec multiplier, bool isProduct) {
    const Rows<Radix> rows = rowsOf(x);
    const std::uint32_t* offsets = schedule().offsets.data();
    const ColumnWeights* weights = weights_.data();
    const Codes* allCodes = codes_.data();
    const std::size_t columns = columns_;
    const std::size_t seam = columns - seamWords_;
    const Vec scale = isProduct ? broadcast(1) : sumScale_;
    Vec carries[kRows]{};
    Watch<Watched> watch;

    const auto split = [&](std::size_t column, const Column<Radix>& points, auto put) PROTHGRID_LAMBDA {
      const Vec unweight = Watched ? weights[column].unweight * scale : weights[column].unweight;
      const Codes* codes = allCodes + column * kRows;
      outer_.undo(points, !Watched || isProduct, [&](std::size_t row, Vec z) PROTHGRID_LAMBDA {
        const Vec sum = mulAdd(watch.round(unspaced(z, codes, row), unweight), multiplier, carries[row]);
        // A word may have no digit at all, and then passes everything on.
        watch.bound(sum * (1.0 / (lanes::kLargestMultiplierInBase + 1)));
        put(row, splitOff(sum, codes[row].width, carries[row]));
      });
    };

    for (std::size_t column = seam; column < columns; column++) {
      const Column<Radix> points = rows.at(offsets[column]);
      split(column, points,
            [&](std::size_t row, Vec digit) PROTHGRID_LAMBDA { wordIn(points, row) = digit; });
    }
    const TopInBase::Division top = top_.divide(watch.bound(carries[kRows - 1]));
    PROTHGRID_UNROLL
    for (std::size_t row = kRows - 1; row > 0; row--) carries[row] = carries[row - 1];
    carries[0] = -watch.bound(top.quotient);
    for (std::size_t column = 0; column < seam; column++) {
      const Column<Radix> points = rows.at(offsets[column]);
      const Vec weight = weights[column].weight;
      Vec words[kRows];
      split(column, points, [&](std::size_t row, Vec digit) PROTHGRID_LAMBDA {
        words[row] = spaced(digit, allCodes + column * kRows, row) * weight;
      });
      outer_.apply(points, [&](std::size_t row) PROTHGRID_LAMBDA { return words[row]; });
    }
    for (std::size_t column = seam; column < columns; column++) {
      const Column<Radix> points = rows.at(offsets[column]);
      const Codes* codes = allCodes + column * kRows;
      const std::size_t fromTop = columns - 1 - column;
      carries[kRows - 1] = mulAdd(top.remainder, digitN_[fromTop].value, carries[kRows - 1]);
      outer_.apply(points, [&](std::size_t row) PROTHGRID_LAMBDA {
        const Vec sum = wordIn(points, row) + carries[row];
        // The last word passes nothing on.
        const Vec digit = fromTop == 0 ? sum : splitOff(sum, codes[row].width, carries[row]);
        return spaced(digit, codes, row) * weights[column].weight;
      });
    }
    return watch.roundOff(carries[0]);
  }

  std::size_t columns_;
  std::size_t seamWords_;
  Aligned<ColumnWeights> weights_;
  /// Column by column.
  std::vector<Codes> codes_;
  Aligned<DigitN> digitN_;
  OuterPass<Radix, Cyclic> outer_;
  Choice spacing_;
  Choice inverseSpacing_;
  Choice base_;
  Choice inverseBase_;
  /// Turns the unweight of a product into that of a sum.
  Vec sumScale_{};
  TopInBase top_;
};

}  // namespace

std::unique_ptr<Transform> makeWeightedInBase(const std::vector<Form>& forms, const lanes::Shape& shape) {
  return makeWithOuterPass<WeightedInBase>(forms, shape);
}

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
