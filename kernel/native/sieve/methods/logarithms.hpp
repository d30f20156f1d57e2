// Few k, wide n: baby steps and giant steps. A sequence is one k and one class d of rows modulo Q, and p
// divides its m-th number when −c·k·b^(nFrom + d) · (b^Q)^m ≡ 1. The baby steps serve all sequences.
#pragma once

#include "sieve/methods/matcher.hpp"
#include "sieve/methods/method.hpp"

namespace prothgrid::PROTHGRID_ISA {

/// One base to each of a list of small exponents, from a table of low powers and one of high powers.
template <typename Field>
class ListedPowers {
 public:
  using Values = typename Batch<Field>::Values;

  explicit ListedPowers(std::vector<uint32_t> exponents)
      : exponents_(std::move(exponents)),
        greatest_(*std::max_element(exponents_.begin(), exponents_.end())),
        highs_(greatest_ / kLows + 1),
        powers_(exponents_.size()) {}

  /// Makes entry i equal to scale · base^exponents[i].
  void compute(const Batch<Field>& batch, const Values& scale, const Values& base) {
    Values lows[kLows + 1];
    lows[1] = base;
    for (uint32_t at = 2; at <= std::min(greatest_, kLows); at++)
      batch.setProduct(lows[at], lows[at - 1], base);
    highs_[0] = scale;
    for (size_t at = 1; at < highs_.size(); at++) batch.setProduct(highs_[at], highs_[at - 1], lows[kLows]);
    for (size_t at = 0; at < exponents_.size(); at++) {
      const uint32_t exponent = exponents_[at];
      if (exponent % kLows == 0) {
        powers_[at] = highs_[exponent / kLows];
      } else {
        batch.setProduct(powers_[at], highs_[exponent / kLows], lows[exponent % kLows]);
      }
    }
  }

  const Values& operator[](size_t at) const { return powers_[at]; }

 private:
  static constexpr uint32_t kLows = 8;
  std::vector<uint32_t> exponents_;
  uint32_t greatest_;
  std::vector<Values> highs_;
  std::vector<Values> powers_;
};

/// For each lane, the positions in the plan of the sequences that its prime may divide.
struct Selection {
  const uint32_t* sequences[kBatch];
  size_t counts[kBatch];
};

template <typename Field>
class Logarithms final : public BatchMethod {
 public:
  Logarithms(const Region& region, const LogarithmsPlan& plan, Sink& sink)
      : BatchMethod(region, sink), plan_(plan), classStarts_(plan.classes) {}

  void take(const Moduli& primes) override { solve(primes, nullptr); }

  /// Without a selection every lane takes every sequence. With one, no lane's list is empty.
  void solve(const Moduli& primes, const Selection* selection) {
    const size_t all = plan_.sequences.size();
    const size_t slots = selection ? *std::max_element(selection->counts, selection->counts + kBatch) : all;
    const uint64_t babySteps = babyStepsFor(selection ? 0.9 * slots : slots, plan_.length);
    const uint64_t giantSteps = divideUp(plan_.length, babySteps);
    // Giant steps are taken a tile at a time, to bound their memory.
    const size_t tile = std::min<size_t>(slots, divideUp(std::max<uint64_t>(4 * babySteps, 512), giantSteps));
    babies_.reset(babySteps);

    // Giant step i meets baby step j where m = (i + 1) · babySteps − 1 − j.
    const Batch<Field> batch(primes);
    const uint64_t base = region_.base();
    const Values giantStep = walk(batch, batch.one(), batch.powerOf(base, plan_.modulus), babies_, babySteps);
    babies_.finish();
    const Values start = batch.powerOf(base, region_.nFrom() + plan_.modulus * (babySteps - 1));
    classStarts_.compute(batch, batch.withSign(start, -region_.sign()), batch.of(base));

    for (size_t first = 0; first < slots; first += tile) {
      const size_t end = std::min(slots, first + tile);
      giants_.reset(tile * giantSteps);
      for (size_t slot = first; slot < end; slot++) {
        walk(batch, startOf(batch, selection, slot), giantStep, giants_, giantSteps);
      }
      giants_.finish();
      for (size_t lane = 0; lane < primes.count; lane++) {
        const size_t own = selection ? std::clamp(selection->counts[lane], first, end) : end;
        const auto report = [&](size_t baby, uint32_t giant) {
          const size_t slot = first + giant / static_cast<uint32_t>(giantSteps);
          const auto& sequence = plan_.sequences[selection ? selection->sequences[lane][slot] : slot];
          const uint64_t m = (giant % static_cast<uint32_t>(giantSteps) + 1) * babySteps - 1 - baby;
          const uint64_t row = m * plan_.modulus + plan_.classes[sequence.classIndex];
          if (row < region_.height()) sink_.divides(row * region_.width() + sequence.column, primes.at[lane]);
        };
        matcher_.run(babies_.of(lane), babySteps, giants_.of(lane), (own - first) * giantSteps, report);
      }
    }
  }

 private:
  using Values = typename Batch<Field>::Values;
  using Word = typename Field::Word;
  static constexpr size_t kParts = Batch<Field>::kParts;

  /// The first giant step of each lane's sequence in this slot. A lane that has run out repeats its last.
  Values startOf(const Batch<Field>& batch, const Selection* selection, size_t slot) const {
    Values x;
    if (selection == nullptr) {
      const auto& sequence = plan_.sequences[slot];
      batch.setProduct(x, batch.of(sequence.k), classStarts_[sequence.classIndex]);
      return x;
    }
    LaneWords ks;
    for (size_t lane = 0; lane < kBatch; lane++) {
      const auto& sequence =
          plan_.sequences[selection->sequences[lane][std::min(slot, selection->counts[lane] - 1)]];
      ks.at[lane] = sequence.k;
      const auto* start = reinterpret_cast<const uint64_t*>(&classStarts_[sequence.classIndex]);
      store(reinterpret_cast<uint64_t*>(&x) + lane, load<uint64_t>(start + lane));
    }
    for (size_t part = 0; part < kParts; part++) {
      x[part] = batch[part].times(x[part], batch[part].of(Batch<Field>::wordAt(ks, part)));
    }
    return x;
  }

  /// Lists the keys of x · step^i for i below `count`, and gives the next value. Keys are equal just
  /// when the residues are: a fraction has more bits than p.
  __attribute__((noinline)) static Values walk(const Batch<Field>& batch, const Values& from,
                                               const Values& step, KeyLists& lists, size_t count) {
    Values x = from;
    for (; count > 0; count--, lists.push()) {
      LaneWords& keys = lists.nextRow();
      PROTHGRID_EACH_PART(part) {
        const Word fraction = batch[part].fraction(batch[part].least(x[part]));
        Batch<Field>::setWord(keys, part, fraction << (64 - Field::kPoint));
        x[part] = batch[part].times(x[part], step[part]);
      }
    }
    return x;
  }

  const LogarithmsPlan& plan_;
  ListedPowers<Field> classStarts_;
  KeyLists babies_;
  KeyLists giants_;
  Matcher matcher_;
};

}  // namespace prothgrid::PROTHGRID_ISA
