// Cullen and Woodall numbers in any base: n·b^n + c.
#pragma once

#include <cmath>

#include "sieve/methods/method.hpp"

namespace prothgrid::PROTHGRID_ISA {

/// Small p, by Sze's rules: p divides the numbers of index (c·b^j − j)(p − 1) − j modulo p(p − 1).
/// The j below p − 1 give one index in each class modulo p − 1, so there are no others.
class Rules final : public BatchMethod {
 public:
  using BatchMethod::BatchMethod;

  void take(const Moduli& primes) override {
    for (size_t lane = 0; lane < primes.count; lane++) {
      const uint64_t p = primes.at[lane];
      if (region_.isBinary()) {
        walk(p, [p](uint64_t power) { return wrap(2 * power - p, p); });
        continue;
      }
      // Shoup's product: the estimate of the quotient is right, or one too small.
      const uint64_t base = region_.base() % p;
      const uint64_t ratio = (base << 32) / p;
      walk(p, [=](uint64_t power) { return wrap(power * base - (power * ratio >> 32) * p - p, p); });
    }
  }

 private:
  template <typename TimesBase>
  PROTHGRID_INLINE void walk(uint64_t p, TimesBase timesBase) {
    const uint64_t height = region_.height();
    const uint64_t period = p * (p - 1);
    const uint64_t first = region_.nFrom() % period;
    for (uint64_t j = 0, power = region_.sign() < 0 ? p - 1 : 1; j < p - 1; j++, power = timesBase(power)) {
      const uint64_t index = wrap(wrap(power - j, p) * (p - 1) - j, period);
      for (uint64_t cell = wrap(index - first, period); cell < height; cell += period) sink_.divides(cell, p);
    }
  }
};

/// Any p, with no modular product for a survivor. For n = start + offset, p divides just when
/// n · (b^offset / p) + c·b^(−start) / p is an integer. Only the fractions matter, and their first bits at
/// that, so one multiply-add tests a vector of primes. The few that pass are confirmed exactly.
template <typename Field>
class Terms final : public BatchMethod {
 public:
  Terms(const Region& region, const TermsPlan& plan, Sink& sink)
      : BatchMethod(region, sink),
        plan_(plan),
        table_(plan.entries),
        base_(std::ldexp(1.0, TermsPlan::kMultiplierBits + 3)),
        mask_(~(kMantissa | 7) | ((uint64_t{1} << (49 - TermsPlan::kMultiplierBits)) - 8)) {}

  void take(const Moduli& primes) override {
    const Batch<Field> batch(primes);
    Values x = batch.one();
    Values step = batch.powerOf(region_.base(), plan_.spacing);
    for (LaneWords& entry : table_) {
      setFractions(entry, batch, x);
      batch.multiply(x, step);
    }
    x = batch.withSign(batch.powerOf(region_.base(), -static_cast<std::int64_t>(region_.nFrom())),
                       region_.sign());
    step = batch.powerOf(region_.base(), -static_cast<std::int64_t>(plan_.spacing * plan_.entries));
    const Term* term = plan_.terms.data();
    for (const uint32_t blockEnd : plan_.blockEnds) {
      const Term* const end = plan_.terms.data() + blockEnd;
      if (term != end) {
        LaneWords start;
        setFractions(start, batch, x);
        const uint64_t lanes = suspectLanes(start, term, end) & primes.usedLanes();
        if (__builtin_expect(lanes != 0, 0)) inspect(primes, lanes, start, term, end);
      }
      term = end;
      batch.multiply(x, step);
    }
  }

 private:
  using Term = TermsPlan::Term;
  using Values = typename Batch<Field>::Values;
  static constexpr size_t kParts = Batch<Field>::kParts;
  static constexpr uint64_t kMantissa = (uint64_t{1} << 52) - 1;

  /// As doubles from 2 to 4, good to 2^-50.
  static PROTHGRID_INLINE void setFractions(LaneWords& out, const Batch<Field>& batch, const Values& x) {
    PROTHGRID_EACH_PART(part) {
      auto bits = batch[part].fraction(x[part]);
      if constexpr (Field::kPoint == 64) bits = bits >> 13 | uint64_t{1} << 62;
      Batch<Field>::setWord(out, part, bits);
    }
  }

  /// Adding `base_` fixes the binary point. The sum is off by under 2 in its last place, so with 4 more an
  /// integer has no fraction but in the last three bits.
  PROTHGRID_INLINE Vec addend(const LaneWords& start, size_t vector) const {
    return load<Vec>(start.at + vector * kLanes) + base_ * (1 + 0x1p-50);
  }

  /// Equals `base_` for an integer, and is greater for nearly all else.
  PROTHGRID_INLINE Vec distance(const Term& term, size_t vector, Vec addend) const {
    const Vec fraction = load<Vec>(table_[term.entry].at + vector * kLanes);
    return doublesOf(bitsOf(mulAdd(broadcast(term.multiplier), fraction, addend)) & mask_);
  }

  PROTHGRID_INLINE uint64_t suspectLanes(const LaneWords& start, const Term* begin, const Term* end) const {
    constexpr size_t kAtOnce = std::min(kVectorsInBatch, kRegisters / 4);
    uint64_t lanes = 0;
    for (size_t first = 0; first < kVectorsInBatch; first += kAtOnce) {
      Vec addends[kAtOnce];
      Vec nearest[kAtOnce];
      PROTHGRID_UNROLL
      for (size_t at = 0; at < kAtOnce; at++) nearest[at] = addends[at] = addend(start, first + at);
      for (const Term* term = begin; term != end; term++) {
        PROTHGRID_UNROLL
        for (size_t at = 0; at < kAtOnce; at++) {
          nearest[at] = min(nearest[at], distance(*term, first + at, addends[at]));
        }
      }
      PROTHGRID_UNROLL
      for (size_t at = 0; at < kAtOnce; at++) {
        lanes |= equalLanes(nearest[at], broadcast(base_)) << (first + at) * kLanes;
      }
    }
    return lanes;
  }

  __attribute__((noinline)) void inspect(const Moduli& primes, uint64_t lanes, const LaneWords& start,
                                         const Term* begin, const Term* end) {
    forEachBit(lanes, [&](size_t lane) {
      const size_t vector = lane / kLanes;
      for (const Term* term = begin; term != end; term++) {
        const uint64_t near = equalLanes(distance(*term, vector, addend(start, vector)), broadcast(base_));
        if ((near >> lane % kLanes & 1) != 0) sink_.mayDivide(term->cell, primes.at[lane]);
      }
    });
  }

  const TermsPlan& plan_;
  std::vector<LaneWords> table_;
  double base_;
  /// Keeps the exponent, and the fraction without its last three bits.
  uint64_t mask_;
};

}  // namespace prothgrid::PROTHGRID_ISA
