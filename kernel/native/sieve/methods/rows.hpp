// Many k, narrow n. In each row p divides just the k ≡ −2^(−n), and one row's k is twice that of the next.
#pragma once

#include "sieve/methods/method.hpp"

namespace prothgrid::PROTHGRID_ISA {

template <typename Field>
class Rows final : public BatchMethod {
 public:
  Rows(const Region& region, const RowsPlan& plan, Sink& sink) : BatchMethod(region, sink), plan_(plan) {}

  /// The odd number first + 2j is that k when j ≡ k/2 − first/2, so both sides are kept halved.
  void take(const Moduli& primes) override {
    const Batch<Field> batch(primes);
    const auto lastRow = batch.negated(batch.powerOfTwo(-1 - static_cast<std::int64_t>(region_.nTo())));
    for (const RowsPlan::Span& span : plan_.spans) {
      Word halfK[kParts];
      Word halfFirst[kParts];
      for (size_t part = 0; part < kParts; part++) {
        const Field& field = batch[part];
        const Word first = field.residue(field.of(Word{} + span.first));
        halfK[part] = field.residue(lastRow[part]);
        halfFirst[part] = (first + (field.modulus() & (0 - (first & 1)))) >> 1;
      }
      const uint64_t count = span.count;
      for (uint64_t row = region_.height(); row-- > 0;) {
        LaneWords positions;
        Word inside{};
        PROTHGRID_EACH_PART(part) {
          const Word p = Batch<Field>::wordAt(primes, part);
          const Word position = wrap(halfK[part] - halfFirst[part], p);
          Batch<Field>::setWord(positions, part, position);
          inside |= position - count;
          halfK[part] = wrap(halfK[part] + halfK[part] - p, p);
        }
        if (__builtin_expect(negativeLanes(inside) != 0, 0)) report(primes, span, row, positions);
      }
    }
  }

 private:
  using Word = typename Field::Word;
  static constexpr size_t kParts = Batch<Field>::kParts;

  __attribute__((noinline)) void report(const Moduli& primes, RowsPlan::Span span, uint64_t row,
                                        const LaneWords& positions) {
    uint64_t lanes = 0;
    PROTHGRID_EACH_PART(part) {
      lanes |= negativeLanes(Batch<Field>::wordAt(positions, part) - span.count) << part * Field::kWidth;
    }
    const uint64_t rowStart = row * region_.width();
    const uint8_t* const filter = plan_.filter.data();
    const uint64_t filterMask = plan_.filterMask;
    forEachBit(lanes & primes.usedLanes(), [&](size_t lane) {
      const uint64_t p = primes.at[lane];
      uint64_t position = positions.at[lane];
      if (span.column) {
        for (; position < span.count; position += p) sink_.divides(rowStart + *span.column + position, p);
        return;
      }
      for (; position < span.count; position += p) {
        if (!hasCell(filter, (span.first / 2 + position) & filterMask)) continue;
        if (const auto column = region_.columnOf(span.first + 2 * position))
          sink_.divides(rowStart + *column, p);
      }
    });
  }

  const RowsPlan& plan_;
};

}  // namespace prothgrid::PROTHGRID_ISA
