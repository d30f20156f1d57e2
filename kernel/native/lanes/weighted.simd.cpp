// Products modulo k·2^n ± 1 by weights: the transform wraps around at k·2^n, and so does the reduction.
//
// The carries are fused with the outermost pass, back and forth. Its column holds one word from each of
// 2·Radix rows, so as many carry chains run side by side. Each starts in the seam, the last few words of a
// row; goes on into the next row; and ends in that row's seam, which takes up what is left.
// splitters.hpp gives the units that words are measured in.

// This build is only for tests, and would take the longest to compile.
#if defined(PROTHGRID_TARGET_PORTABLE8)
#define PROTHGRID_COMPACT
#endif

#include "lanes/outer.hpp"
#include "lanes/splitters.hpp"
#include "lanes/top.hpp"
#include "lanes/transform.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {
namespace {

enum class Carry : std::uint8_t { unwatched, watched, scaled };

/// A column's part of the weights.
struct ColumnWeights {
  /// It has the scale of a product in it too.
  Vec unweight;
  /// For a digit in the units of the next column.
  Vec weight;

  /// From this column's units to those of the next.
  PROTHGRID_INLINE Vec shift() const { return inverseOf(binadeOf(weight)); }
};

template <std::size_t Radix, bool Cyclic>
class Weighted final : public LaneTransform {
 public:
  Weighted(const std::vector<Form>& forms, const lanes::Shape& shape)
      : LaneTransform(forms, shape),
        shape_(shape),
        columns_(shape.length->points / Radix),
        splitters_(positions(), kRows, columns_),
        weights_(columns_),
        bitN_(shape.scaledSeamWords) {
    for (std::size_t lane = 0; lane < kLanes; lane++) {
      setUpWeights(lane, static_cast<double>(formAt(lane).k), positions()[lane]);
      setUpTop(lane, formAt(lane), positions()[lane]);
    }
  }

  std::uint32_t largestMultiplier() const override { return lanes::kLargestMultiplier; }

 private:
  static constexpr std::size_t kRows = 2 * Radix;

  /// Zero, except in the word that holds bit n: there, the value of that bit.
  struct BitN {
    Vec value;
  };

  void setUpWeights(std::size_t lane, double k, const lanes::Positions& at) {
    outer_.set(lane, at, columns_);
    for (std::size_t row = 0; row < kRows; row++)
      firstSpacing_[row][lane] = at.bitOf(row * columns_) == at.floorOf(row * columns_) ? 1 : 2;
    const DoubleDouble scale = DoubleDouble{k} / schedule().gain;
    sumScale_[lane] = schedule().gain / (Radix * k);
    for (std::size_t column = 0; column < columns_; column++) {
      const std::uint64_t bit = at.bitOf(column);
      // The shift is read from the exponent, which rounding must not raise.
      const double weight = std::min(at.weightAt(bit, column).high, 2 - 0x1p-52);
      weights_[column].weight[lane] = weight * static_cast<double>(1 << (at.bitOf(column + 1) - bit));
      weights_[column].unweight[lane] = (at.inverseWeightAt(bit, column) * scale).high;
    }
  }

  void setUpTop(std::size_t lane, const Form& form, const lanes::Positions& at) {
    const std::size_t words = kRows * columns_;
    top_.set(lane, form, at.bitOf(words));
    for (std::size_t fromTop = 0; fromTop < shape_.scaledSeamWords; fromTop++) {
      const std::size_t word = words - 1 - fromTop;
      const bool holds = at.bitOf(word) <= form.n && (fromTop == 0 || at.bitOf(word + 1) > form.n);
      const std::uint64_t unit = at.floorOf(words - columns_) + at.bitOf(columns_ - 1 - fromTop);
      bitN_[fromTop].value[lane] = holds ? std::ldexp(1.0, static_cast<int>(form.n - unit)) : 0;
    }
  }

  using Points = Column<Radix>;

  PROTHGRID_INLINE Rows<Radix> rowsOf(const Vec* x) const { return {x, schedule().offsets[columns_]}; }

  /// A carry of nothing into a word.
  PROTHGRID_INLINE Vec rounderOf(std::size_t row, std::size_t column) const {
    return column == 0 ? firstSpacing_[row] * kRounder : rounderIn(splitters_.at(column - 1)[row]);
  }

  void fromDigits(Vec* x, const Vec* digits) override {
    for (std::size_t column = 0; column < columns_; column++) {
      const Vec weight = weights_[column].weight * weights_[column].shift() * 0x1p-52;
      outer_.apply(rowsOf(x).at(schedule().offsets[column]), [&](std::size_t row) PROTHGRID_LAMBDA {
        return digits[row * columns_ + column] * binadeOf(rounderOf(row, column)) * weight;
      });
    }
  }

  void toDigits(Vec* digits, const Vec* x) override {
    for (std::size_t column = 0; column < columns_; column++) {
      const Vec unweight = weights_[column].unweight * sumScale_;
      outer_.undo(rowsOf(x).at(schedule().offsets[column]), false,
                  [&](std::size_t row, Vec z) PROTHGRID_LAMBDA {
                    digits[row * columns_ + column] = z * unweight * inverseSpacingOf(rounderOf(row, column));
                  });
    }
  }

  void carrySum(Vec* x) override { carry<Carry::watched>(x, sumScale_, false); }
  void carryUnwatched(Vec* x, const Vec* multiplier) override {
    if (multiplier == nullptr) {
      carry<Carry::unwatched>(x, Vec{});
    } else {
      carry<Carry::scaled>(x, *multiplier);
    }
  }
  Vec carryProduct(Vec* x, const Vec* multiplier) override {
    return multiplier == nullptr ? carry<Carry::watched>(x, broadcast(1))
                                 : carry<Carry::scaled>(x, *multiplier);
  }

  /// Moves each row's carry to the next, and the last one's quotient to the first row. Returns its remainder.
  PROTHGRID_INLINE Vec wrapAround(Vec* carries) const {
    const Vec last = carries[kRows - 1];
    const auto [quotient, remainder] = top_.divide((last - rounderIn(last)) * inverseSpacingOf(last));
    // In the next row's units, a carry is the same number of spacings.
    PROTHGRID_UNROLL
    for (std::size_t row = kRows - 1; row > 0; row--)
      carries[row] =
          fromBits(bitsOf(firstSpacing_[row] * 0x1p52) | (bitsOf(carries[row - 1]) & ~kExponentBits));
    carries[0] = kRounder - quotient;
    return remainder;
  }

  /// The digit of one word. A scaled word is split before it is multiplied, or it would not fit in a double.
  template <Carry Kind>
  static PROTHGRID_INLINE Vec carryWord(Vec z, Vec unweight, Vec shift, Vec splitter, Vec factor, Vec& carry,
                                        RoundOff& roundOff) {
    const Vec start = Kind == Carry::scaled ? rounderIn(carry) : carry;
    const Vec sum = mulAdd(z, unweight, start);
    if constexpr (Kind != Carry::unwatched) roundOff.watch(z, unweight, start, sum);
    if constexpr (Kind != Carry::scaled) return splitOff(sum, shift, splitter, carry);
    Vec high;
    const Vec low = mulAdd(splitOff(sum, shift, splitter, high), factor * inverseOf(shift), carry);
    const Vec digit = splitOff(low, shift, splitter, carry);
    carry = mulAdd(high - rounderIn(splitter), factor, carry);
    roundOff.expectSameSpacing(low, start);
    roundOff.expectSameSpacing(carry, splitter);
    return digit;
  }

  /// `factor` is the multiplier where words are scaled, and multiplies the unweights where they are only
  /// watched.
  template <Carry Kind>
  __attribute__((noinline)) Vec carry(Vec* x, Vec factor, bool isProduct = true) {
    const Rows<Radix> rows = rowsOf(x);
    const std::uint32_t* offsets = schedule().offsets.data();
    const std::size_t run = schedule().run;
    const ColumnWeights* weights = weights_.data();
    const std::size_t columns = columns_;
    const std::size_t seam = columns - (Kind == Carry::scaled ? shape_.scaledSeamWords : shape_.seamWords);
    Vec carries[kRows];
    RoundOff roundOff;
    PROTHGRID_UNROLL
    for (std::size_t row = 0; row < kRows; row++) carries[row] = rounderOf(row, seam);

    const auto split = [&](const ColumnWeights& own, const Splitters::Cursor& splitters, const Points& points,
                           auto put) PROTHGRID_LAMBDA {
      const Vec unweight = Kind == Carry::watched ? own.unweight * factor : own.unweight;
      const Vec shift = own.shift();
      outer_.undo(points, Kind != Carry::watched || isProduct, [&](std::size_t row, Vec z) PROTHGRID_LAMBDA {
        put(row, carryWord<Kind>(z, unweight, shift, splitters[row], factor, carries[row], roundOff));
      });
    };

    for (std::size_t column = seam; column < columns; column++) {
      const Points points = rows.at(offsets[column]);
      split(weights[column], splitters_.at(column), points,
            [&](std::size_t row, Vec digit) PROTHGRID_LAMBDA { wordIn(points, row) = digit; });
    }
    const Vec remainder = wrapAround(carries);
    Splitters::Cursor cursor = splitters_.at(0);
    for (std::size_t column = 0, offset = 0; column < seam; offset += sizeof(Vec)) {
      for (const std::size_t end = std::min(seam, column + run); column < end;
           column++, offset += sizeof(Complex)) {
        const Vec weight = weights[column].weight;
        Vec words[kRows];
        split(weights[column], cursor, rows.atByte(offset),
              [&](std::size_t row, Vec digit) PROTHGRID_LAMBDA { words[row] = digit * weight; });
        outer_.apply(rows.atByte(offset), [&](std::size_t row) PROTHGRID_LAMBDA { return words[row]; });
        cursor.advance(kRows);
      }
    }
    for (std::size_t column = seam; column < columns; column++) {
      const Points points = rows.at(offsets[column]);
      const Vec weight = weights[column].weight;
      const Vec shift = weights[column].shift();
      const Splitters::Cursor splitters = splitters_.at(column);
      const std::size_t fromTop = columns - 1 - column;
      carries[kRows - 1] = mulAdd(remainder, bitN_[fromTop].value, carries[kRows - 1]);
      outer_.apply(points, [&](std::size_t row) PROTHGRID_LAMBDA {
        const Vec sum = mulAdd(wordIn(points, row), binadeOf(weight), carries[row]);
        // The last word passes nothing on.
        if (fromTop == 0) return (sum - rounderIn(sum)) * shift * weight;
        return splitOff(sum, shift, splitters[row], carries[row]) * weight;
      });
    }
    return roundOff.value();
  }

  lanes::Shape shape_;
  std::size_t columns_;
  Splitters splitters_;
  Aligned<ColumnWeights> weights_;
  Aligned<BitN> bitN_;
  OuterPass<Radix, Cyclic> outer_;
  /// The spacing of the first word of each row.
  Vec firstSpacing_[kRows]{};
  /// Turns the unweight of a product into that of a sum.
  Vec sumScale_{};
  Top top_;
};

}  // namespace

std::unique_ptr<Transform> makeWeighted(const std::vector<Form>& forms, const lanes::Shape& shape) {
  return makeWithOuterPass<Weighted>(forms, shape);
}

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
