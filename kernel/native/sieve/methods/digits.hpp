// Many small k, wide n, in base 2. Row n needs k ≡ −c·2^(−n), and doubling steps from row to row, so the
// binary digits of one fraction −c·2^(−nTo)/p describe all rows: where the k is small, they have log2(p/k)
// zeros on end. Twice `fieldBits` zeros always cover an aligned field of that many. One product yields 48
// digits or more, and one subtraction finds the fields among them that are zero.
#pragma once

#include "sieve/methods/method.hpp"

namespace prothgrid::PROTHGRID_ISA {

template <typename Field>
class Digits final : public BatchMethod {
 public:
  Digits(const Region& region, const DigitsPlan& plan, Sink& sink)
      : BatchMethod(region, sink),
        fieldBits_(plan.fieldBits),
        stride_(Field::kPrecision / fieldBits_ * fieldBits_),
        greatestK_(region.runs().back().last) {
    for (int end = fieldBits_; end <= stride_; end += fieldBits_)
      lows_ |= uint64_t{1} << (Field::kPoint - end);
  }

  void take(const Moduli& primes) override {
    const Batch<Field> batch(primes);
    const Values step = batch.powerOfTwo(stride_);
    Values x = batch.withSign(batch.powerOfTwo(-static_cast<std::int64_t>(region_.nTo())), -region_.sign());
    const uint64_t lows = lows_;
    const uint64_t highs = lows << (fieldBits_ - 1);
    const uint64_t end = region_.height() + fieldBits_;
    for (uint64_t start = 0, stride = stride_; start < end; start += stride) {
      Word borrows{};
      PROTHGRID_EACH_PART(part) borrows |= borrowsOf(batch[part].fraction(x[part]), lows);
      if (__builtin_expect(nonzeroLanes(borrows & highs) != 0, 0)) {
        LaneWords fractions;
        LaneWords residues;
        uint64_t lanes = 0;
        PROTHGRID_EACH_PART(part) {
          const Word fraction = batch[part].fraction(x[part]);
          lanes |= nonzeroLanes(borrowsOf(fraction, lows) & highs) << part * Field::kWidth;
          Batch<Field>::setWord(fractions, part, fraction);
          Batch<Field>::setWord(residues, part, batch[part].residue(x[part]));
        }
        forEachBit(lanes & primes.usedLanes(), [&](size_t lane) {
          inspect(primes.at[lane], residues.at[lane], fractions.at[lane], start);
        });
      }
      batch.multiply(x, step);
    }
  }

 private:
  using Word = typename Field::Word;
  using Values = typename Batch<Field>::Values;
  static constexpr size_t kParts = Batch<Field>::kParts;

  /// Has the top bit of each zero field set; that of another field only if a zero one lies below it.
  template <typename T>
  static PROTHGRID_INLINE T borrowsOf(T fraction, uint64_t lows) {
    return (fraction - lows) & ~fraction;
  }

  /// At a zero field the residue is a small k shifted left, and the digits before it are the quotient.
  PROTHGRID_INLINE void inspect(uint64_t p, uint64_t residue, uint64_t fraction, uint64_t start) {
    const uint64_t digits = fraction << (64 - Field::kPoint);
    forEachBit(borrowsOf(fraction, lows_) & lows_ << (fieldBits_ - 1), [&](size_t bit) {
      const size_t offset = Field::kPoint - 1 - bit;
      const uint64_t shifted = (residue << offset) - (digits >> 1 >> (63 - offset)) * p;
      if (shifted == 0) return;
      const uint64_t k = shifted >> trailingZeros(shifted);
      const uint64_t rowsBack = start + offset - trailingZeros(shifted);
      if (k > greatestK_ || rowsBack >= region_.height()) return;
      if (const auto column = region_.columnOf(k)) {
        sink_.mayDivide((region_.height() - 1 - rowsBack) * region_.width() + *column, p);
      }
    });
  }

  int fieldBits_;
  int stride_;
  uint64_t greatestK_;
  /// The lowest bit of each field.
  uint64_t lows_ = 0;
};

}  // namespace prothgrid::PROTHGRID_ISA
