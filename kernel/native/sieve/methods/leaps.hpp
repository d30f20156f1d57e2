// The method of digits in a base other than 2. Row n needs k ≡ −c·b^(−n), so the residue j rows earlier is
// k·b^j. While that is far below p it stands out by its size, and one product tests a leap of several rows.
#pragma once

#include "sieve/methods/method.hpp"

namespace prothgrid::PROTHGRID_ISA {

template <typename Field>
class Leaps final : public BatchMethod {
 public:
  Leaps(const Region& region, const LeapsPlan& plan, Sink& sink) : BatchMethod(region, sink), plan_(plan) {}

  void take(const Moduli& primes) override {
    const Batch<Field> batch(primes);
    const std::int64_t rows = plan_.rows;
    const uint64_t bound = plan_.greatestResidue + 1;
    std::int64_t row = static_cast<std::int64_t>(region_.height()) - rows;
    const std::int64_t n = static_cast<std::int64_t>(region_.nFrom()) + row;
    const auto step = batch.powerOf(region_.base(), rows);
    auto x = batch.withSign(batch.powerOf(region_.base(), -n), -region_.sign());
    for (; row > -rows; row -= rows) {
      LaneWords residues;
      Word small{};
      PROTHGRID_EACH_PART(part) {
        const Word residue = batch[part].residue(x[part]);
        Batch<Field>::setWord(residues, part, residue);
        small |= residue - bound;
        x[part] = batch[part].times(x[part], step[part]);
      }
      if (__builtin_expect(negativeLanes(small) != 0, 0)) inspect(primes, residues, row);
    }
  }

 private:
  using Word = typename Field::Word;
  static constexpr size_t kParts = Batch<Field>::kParts;

  __attribute__((noinline)) void inspect(const Moduli& primes, const LaneWords& residues,
                                         std::int64_t firstRow) {
    const uint64_t base = region_.base();
    const uint64_t lanes = Batch<Field>::lanesBelow(residues, plan_.greatestResidue + 1);
    forEachBit(lanes & primes.usedLanes(), [&](size_t lane) {
      uint64_t k = residues.at[lane];
      // A row before the first wraps, and so is past the last.
      auto row = static_cast<uint64_t>(firstRow);
      for (; k != 0 && k % base == 0; k /= base) row++;
      if (k > region_.runs().back().last || row >= region_.height()) return;
      if (const auto column = region_.columnOf(k))
        sink_.divides(row * region_.width() + *column, primes.at[lane]);
    });
  }

  const LeapsPlan& plan_;
};

}  // namespace prothgrid::PROTHGRID_ISA
