// Many k, narrow n. In each row p divides just the k ≡ −c·b^(−n), and one row's k is b times that of the
// next.
#pragma once

#include "sieve/methods/method.hpp"

namespace prothgrid::PROTHGRID_ISA {

template <typename Field>
class Rows final : public BatchMethod {
 public:
  Rows(const Region& region, const RowsPlan& plan, Sink& sink) : BatchMethod(region, sink), plan_(plan) {}

  void take(const Moduli& primes) override {
    region_.isBinary() ? walkByDoubling(primes) : walkByProducts(primes);
  }

 private:
  using Word = typename Field::Word;
  static constexpr size_t kParts = Batch<Field>::kParts;

  /// The odd number first + 2j is that k when j ≡ k/2 − first/2, so both sides are kept halved.
  void walkByDoubling(const Moduli& primes) {
    const Batch<Field> batch(primes);
    const auto lastRow =
        batch.withSign(batch.powerOfTwo(-1 - static_cast<std::int64_t>(region_.nTo())), -region_.sign());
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
        if (__builtin_expect(negativeLanes(inside) != 0, 0)) reportOdd(primes, span, row, positions);
      }
    }
  }

  void walkByProducts(const Moduli& primes) {
    const Batch<Field> batch(primes);
    const auto base = batch.of(region_.base());
    const auto lastRow = batch.withSign(
        batch.powerOf(region_.base(), -static_cast<std::int64_t>(region_.nTo())), -region_.sign());
    for (const RowsPlan::Span& span : plan_.spans) {
      Word first[kParts];
      for (size_t part = 0; part < kParts; part++)
        first[part] = batch[part].residue(batch[part].of(Word{} + span.first));
      auto k = lastRow;
      const uint64_t count = span.count;
      for (uint64_t row = region_.height(); row-- > 0;) {
        LaneWords positions;
        Word inside{};
        PROTHGRID_EACH_PART(part) {
          const Word position =
              wrap(batch[part].residue(k[part]) - first[part], Batch<Field>::wordAt(primes, part));
          Batch<Field>::setWord(positions, part, position);
          inside |= position - count;
          k[part] = batch[part].times(k[part], base[part]);
        }
        if (__builtin_expect(negativeLanes(inside) != 0, 0)) reportAny(primes, span, row, positions);
      }
    }
  }

  __attribute__((noinline)) void reportAny(const Moduli& primes, RowsPlan::Span span, uint64_t row,
                                           const LaneWords& positions) {
    const uint64_t base = region_.base();
    const uint64_t rowStart = row * region_.width();
    const uint64_t cellOfRankZero = rowStart + span.column.value_or(0) - region_.rankOf(span.first);
    forEachBit(Batch<Field>::lanesBelow(positions, span.count) & primes.usedLanes(), [&](size_t lane) {
      const uint64_t p = primes.at[lane];
      for (uint64_t position = positions.at[lane]; position < span.count; position += p) {
        const uint64_t k = span.first + position;
        if (span.column) {
          if (k % base != 0) sink_.divides(cellOfRankZero + k - k / base, p);
        } else if (hasCell(plan_.filter.data(), k & plan_.filterMask) && k % base != 0) {
          if (const auto column = region_.columnOf(k)) sink_.divides(rowStart + *column, p);
        }
      }
    });
  }

  __attribute__((noinline)) void reportOdd(const Moduli& primes, RowsPlan::Span span, uint64_t row,
                                           const LaneWords& positions) {
    const uint64_t lanes = Batch<Field>::lanesBelow(positions, span.count);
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
