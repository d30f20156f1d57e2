// Products modulo k·2^n + 1 by weights: the transform wraps around at k·2^n, and so does the reduction.
//
// The carries are fused with the outermost pass, back and forth. Its column holds one word from each of
// 2·Radix rows, so as many carry chains run side by side. Each starts in the seam, the last few words of a
// row; goes on into the next row; and ends in that row's seam, which takes up what is left.
#include <array>
#include <complex>

#include "lanes/butterflies.hpp"
#include "lanes/transform.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {
namespace {

template <std::size_t Radix>
class Weighted final : public LaneTransform {
 public:
  Weighted(const std::vector<Form>& forms, const lanes::Shape& shape)
      : LaneTransform(forms, shape),
        shape_(shape),
        columns_(shape.length->points / Radix),
        weights_(positions(), kRows, columns_),
        bitN_(shape.scaledSeamWords) {
    for (std::size_t lane = 0; lane < kLanes; lane++) setUp(lane, formAt(lane), positions()[lane]);
  }

  std::uint32_t largestMultiplier() const override { return lanes::kLargestMultiplier; }

 private:
  static constexpr std::size_t kRows = 2 * Radix;

  /// The outermost twiddles, times all that scales a word.
  struct Scales {
    Vec cos[Radix];
    Vec sin[Radix];
  };

  /// Zero, except in the word that holds bit n: there, the value of that bit.
  struct BitN {
    Vec value;
  };

  void setUp(std::size_t lane, const Form& form, const lanes::Positions& at) {
    static const Turns turns = outermostTurns();
    const std::size_t words = kRows * columns_;
    const auto k = static_cast<double>(form.k);
    const long double forSums = sumScale(at) / Radix;
    const long double forProducts = productScale(at) * k / static_cast<long double>(schedule().points);
    for (std::size_t r = 0; r < Radix; r++) {
      sumScales_.cos[r][lane] = static_cast<double>(forSums * turns[r].real());
      sumScales_.sin[r][lane] = static_cast<double>(forSums * turns[r].imag());
      productScales_.cos[r][lane] = static_cast<double>(forProducts * turns[r].real());
      productScales_.sin[r][lane] = static_cast<double>(forProducts * turns[r].imag());
    }
    k_[lane] = k;
    topUnit_[lane] = std::ldexp(1.0, static_cast<int>(at.bitOf(words) - form.n));
    topRatio_[lane] = topUnit_[lane] / k;
    for (std::size_t fromTop = 0; fromTop < shape_.scaledSeamWords; fromTop++) {
      const std::uint64_t start = at.bitOf(words - 1 - fromTop);
      const bool holds = start <= form.n && (fromTop == 0 || at.bitOf(words - fromTop) > form.n);
      bitN_[fromTop].value[lane] = holds ? std::ldexp(1.0, static_cast<int>(form.n - start)) : 0;
    }
  }

  using Turns = std::array<std::complex<long double>, Radix>;

  static Turns outermostTurns() {
    Turns turns;
    for (std::size_t r = 0; r < Radix; r++) turns[r] = std::polar(1.0L, lanes::outermostAngle(r, Radix));
    return turns;
  }

  /// The outermost pass. It is copied to the stack, where the compiler knows that no store alters it.
  struct Outermost {
    const lanes::Twiddle* twiddles;
    const std::uint32_t* offsets;
    std::size_t stride;

    PROTHGRID_INLINE Column at(const Vec* x, std::size_t column) const {
      return {x, offsets[column] * sizeof(Vec), stride};
    }

    /// Undoes the pass for one column, and gives visit(row, word) each word, still weighted.
    template <typename Visit>
    PROTHGRID_INLINE void undo(const Vec* x, std::size_t column, const Scales& scales, Visit visit) const {
      inverseDft<Radix>(at(x, column), [&](std::size_t r, Complex z) PROTHGRID_LAMBDA {
        z = r == 0 ? z * scales.cos[0] : turnBack(z, scales.cos[r], scales.sin[r]);
        visit(r, z.re);
        visit(Radix + r, z.im);
      });
    }

    /// Does the pass for one column, whose weighted words are word(row).
    template <typename GetWord>
    PROTHGRID_INLINE void apply(Vec* x, std::size_t column, GetWord word) const {
      const auto point = [&](std::size_t r) PROTHGRID_LAMBDA { return Complex{word(r), word(Radix + r)}; };
      forwardButterfly<Radix>(twiddles, point, at(x, column));
    }

    PROTHGRID_INLINE Vec& wordIn(Vec* x, std::size_t row, std::size_t column) const {
      Complex& point = at(x, column)[row % Radix];
      return row < Radix ? point.re : point.im;
    }
  };

  PROTHGRID_INLINE Outermost outermost() const {
    return {schedule().passes[0].twiddles.data(), schedule().offsets.data(),
            schedule().offsets[columns_] * sizeof(Vec)};
  }

  void fromDigits(Vec* x, const Vec* digits) override {
    for (std::size_t column = 0; column < columns_; column++) {
      outermost().apply(x, column, [&](std::size_t row) PROTHGRID_LAMBDA {
        const Word word = weights_.at(row, column);
        return digits[row * columns_ + column] * word.inverseBase * word.weight;
      });
    }
  }

  void toDigits(Vec* digits, const Vec* x) override {
    for (std::size_t column = 0; column < columns_; column++) {
      outermost().undo(x, column, sumScales_, [&](std::size_t row, Vec z) PROTHGRID_LAMBDA {
        digits[row * columns_ + column] = z * weights_.at(row, column).unweight;
      });
    }
  }

  void carrySum(Vec* x) override { carry<true>(x, sumScales_, nullptr); }
  Vec carryProduct(Vec* x, const Vec* multiplier) override {
    return carry<true>(x, productScales_, multiplier);
  }
  Vec carrySquare(Vec* x) override { return carry<false>(x, productScales_, nullptr); }

  /// Moves each row's carry to the next. The last is quotient·k·2^n + remainder·2^n, and k·2^n ≡ −1, so
  /// the quotient is taken from the first row. Returns the remainder.
  PROTHGRID_INLINE Vec wrapAround(Vec* carries) const {
    const Vec top = carries[kRows - 1];
    const Vec quotient = mulAdd(top, topRatio_, broadcast(kRounder)) - kRounder;
    PROTHGRID_UNROLL
    for (std::size_t row = kRows - 1; row > 0; row--) carries[row] = carries[row - 1];
    carries[0] = -quotient;
    if constexpr (kFused) return negMulAdd(quotient, k_, top * topUnit_);
    // Unfused, only a product with half of the quotient is exact.
    const Vec upper = nearest(quotient * 0x1p-26) * 0x1p26;
    return (top * topUnit_ - upper * k_) - (quotient - upper) * k_;
  }

  /// The general form watches the size of words too, and takes a multiplier.
  template <bool General>
  __attribute__((noinline)) Vec carry(Vec* x, const Scales& scales, const Vec* multiplier) {
    const Outermost pass = outermost();
    const Share* rows = weights_.rows.data();
    const Share* shares = weights_.columns.data();
    const Words basePivot = weights_.basePivot;
    const Vec factor = multiplier == nullptr ? broadcast(1) : *multiplier;
    const std::size_t columns = columns_;
    const std::size_t seam = columns - (multiplier == nullptr ? shape_.seamWords : shape_.scaledSeamWords);
    Vec carries[kRows] = {};
    Vec worst[2] = {};

    const auto carryWord = [&](std::size_t row, Vec z, const Word& word) PROTHGRID_LAMBDA {
      if constexpr (General) {
        watchSize(z * word.unweight, worst[row / Radix]);
        // The word is split first, since times the multiplier it would not fit in a double.
        const Split whole = split(roundWatched(z * word.unweight, worst[row / Radix]), word.inverseBase);
        const Vec low = mulAdd(whole.fraction, factor, carries[row] * word.inverseBase);
        const Vec more = nearest(low);
        carries[row] = mulAdd(whole.carry, factor, more);
        return low - more;
      } else {
        const Split parts =
            split(roundWatched(mulAdd(z, word.unweight, carries[row]), worst[row / Radix]), word.inverseBase);
        carries[row] = parts.carry;
        return parts.fraction;
      }
    };

    for (std::size_t column = seam; column < columns; column++) {
      const Share share = shares[column];
      pass.undo(x, column, scales, [&](std::size_t row, Vec z) PROTHGRID_LAMBDA {
        pass.wordIn(x, row, column) = carryWord(row, z, wordAt(rows[row], share, basePivot));
      });
    }
    const Vec remainder = wrapAround(carries);
    for (std::size_t column = 0; column < seam; column++) {
      const Share share = shares[column];
      Vec words[kRows];
      pass.undo(x, column, scales, [&](std::size_t row, Vec z) PROTHGRID_LAMBDA {
        const Word word = wordAt(rows[row], share, basePivot);
        words[row] = carryWord(row, z, word) * word.weight;
      });
      pass.apply(x, column, [&](std::size_t row) PROTHGRID_LAMBDA { return words[row]; });
    }
    for (std::size_t column = seam; column < columns; column++) {
      const Share share = shares[column];
      const std::size_t fromTop = columns - 1 - column;
      carries[kRows - 1] = mulAdd(remainder, bitN_[fromTop].value, carries[kRows - 1]);
      // The last word passes nothing on.
      const Vec passesOn = broadcast(fromTop == 0 ? 0 : 1);
      pass.apply(x, column, [&](std::size_t row) PROTHGRID_LAMBDA {
        const Word word = wordAt(rows[row], share, basePivot);
        const Vec total = mulAdd(carries[row], word.inverseBase, pass.wordIn(x, row, column));
        carries[row] = nearest(total);
        return negMulAdd(carries[row], passesOn, total) * word.weight;
      });
    }
    return max(worst[0], worst[1]);
  }

  lanes::Shape shape_;
  std::size_t columns_;
  Weights weights_;
  Aligned<BitN> bitN_;
  Scales sumScales_{};
  Scales productScales_{};
  Vec k_{};
  /// A unit of the last row's carry, in units of 2^n; and that over k.
  Vec topUnit_{};
  Vec topRatio_{};
};

}  // namespace

std::unique_ptr<Transform> makeWeighted(const std::vector<Form>& forms, const lanes::Shape& shape) {
  if constexpr (kRegisters >= 32) {
    if (shape.length->radices[0] == 8) return std::make_unique<Weighted<8>>(forms, shape);
  }
  return std::make_unique<Weighted<4>>(forms, shape);
}

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
