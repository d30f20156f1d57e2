// Logarithms after a power-residue test. With r = gcd(p − 1, Q), every power of b^Q is an r-th power modulo
// p, so a sequence can hold a multiple of p only if its first −c·k·b^n is one too: one sequence in r. Primes
// that keep about as many sequences wait for each other, so that the lanes of a batch do equal work.
#pragma once

#include <numeric>

#include "sieve/methods/logarithms.hpp"

namespace prothgrid::PROTHGRID_ISA {

template <typename Field>
class Residues final : public BatchMethod {
 public:
  Residues(const Region& region, const LogarithmsPlan& plan, Sink& sink)
      : BatchMethod(region, sink),
        plan_(plan),
        logarithms_(region, plan, sink),
        classPowers_(classesOfN(region, plan)),
        kept_(kBatch * plan.sequences.size()),
        queues_(queueFor(plan.sequences.size()) + 1) {
    for (uint64_t remainder = 0; remainder < kClassPeriod; remainder++) {
      const uint64_t order = std::gcd(remainder, plan.modulus);
      orders_[remainder] = {trailingZeros(order), wordInverse(order >> trailingZeros(order))};
    }
  }

  void take(const Moduli& primes) override {
    LaneWords exponents;
    for (size_t lane = 0; lane < kBatch; lane++) {
      const uint64_t groupOrder = primes.at[lane] - 1;
      const Divisor& order = orders_[groupOrder % kClassPeriod];
      exponents.at[lane] = (groupOrder >> order.twos) * order.oddInverse;
    }
    const Batch<Field> batch(primes);
    classPowers_.compute(batch, batch.one(), batch.powerOf(region_.base(), exponents));

    const size_t total = plan_.sequences.size();
    uint32_t* const kept = kept_.data();
    uint32_t counts[kBatch] = {};
    Values powerOfK;
    for (uint32_t at = 0; at < total; at++) {
      const auto& sequence = plan_.sequences[at];
      if (at == 0 || sequence.k != plan_.sequences[at - 1].k) {
        powerOfK = batch.power(batch.withSign(batch.of(sequence.k), -region_.sign()), exponents);
      }
      Values symbol = powerOfK;
      batch.multiply(symbol, classPowers_[sequence.classIndex]);
      forEachBit(batch.lanesOfOne(symbol), [&](size_t lane) { kept[lane * total + counts[lane]++] = at; });
    }

    uint64_t busy = 0;
    for (size_t lane = 0; lane < primes.count; lane++) busy |= uint64_t{counts[lane] != 0} << lane;
    forEachBit(busy, [&](size_t lane) {
      Queue& queue = queues_[queueFor(counts[lane])];
      queue.sequences.insert(queue.sequences.end(), kept + lane * total, kept + lane * total + counts[lane]);
      queue.counts[queue.primes.count] = counts[lane];
      queue.primes.at[queue.primes.count++] = primes.at[lane];
      if (queue.primes.count == kBatch) flush(queue);
    });
  }

  void finish() override {
    for (Queue& queue : queues_) {
      if (queue.primes.count > 0) flush(queue);
    }
  }

 private:
  using Values = typename Batch<Field>::Values;

  /// Divides its multiples by a shift and a product.
  struct Divisor {
    int twos;
    uint64_t oddInverse;
  };

  struct Queue {
    Moduli primes;
    uint32_t counts[kBatch];
    std::vector<uint32_t> sequences;
  };

  static std::vector<uint32_t> classesOfN(const Region& region, const LogarithmsPlan& plan) {
    std::vector<uint32_t> classes = plan.classes;
    for (uint32_t& row : classes) row = (region.nFrom() + row) % plan.modulus;
    return classes;
  }

  /// Counts in one queue are within a factor √2.
  static size_t queueFor(uint64_t count) { return bitLength(count * count); }

  void flush(Queue& queue) {
    Selection selection;
    const uint32_t* next = queue.sequences.data();
    for (size_t lane = 0; lane < kBatch; lane++) {
      selection.sequences[lane] = next;
      selection.counts[lane] = queue.counts[std::min(lane, queue.primes.count - 1)];
      if (lane + 1 < queue.primes.count) next += queue.counts[lane];
    }
    queue.primes.pad();
    logarithms_.solve(queue.primes, &selection);
    queue.primes.count = 0;
    queue.sequences.clear();
  }

  const LogarithmsPlan& plan_;
  Logarithms<Field> logarithms_;
  ListedPowers<Field> classPowers_;
  /// gcd(p − 1, Q), by p − 1 modulo kClassPeriod.
  Divisor orders_[kClassPeriod];
  Aligned<uint32_t> kept_;
  std::vector<Queue> queues_;
};

}  // namespace prothgrid::PROTHGRID_ISA
