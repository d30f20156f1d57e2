#include "hunts/roots.hpp"

#include "sieve/prime_window.hpp"

namespace prothgrid::PROTHGRID_ISA {
namespace {

using hunts::Kind;
using hunts::Line;
using hunts::Root;

/// x/2 and x/3 modulo p, for x below p. Modulo 3, p is its own inverse.
PROTHGRID_INLINE uint64_t halfOf(uint64_t x, uint64_t p) { return (x + (x & 1) * p) / 2; }
PROTHGRID_INLINE uint64_t thirdOf(uint64_t x, uint64_t p) {
  return (x + (2 * (x % 3) * (p % 3)) % 3 * p) / 3;
}

/// For each member, the least d ≥ 0 for which the prime divides that member of firstK + d.
struct Distances {
  LaneWords ofMember[2];
};

/// One power serves both members: with u = 2^−n, the prime divides k·2^n ∓ 1 just where k ≡ ±u. For a
/// Sophie Germain pair u is 2^−(n + 1), and the roots are 2u and u.
template <typename Field>
void measure(const Line& line, const Moduli& primes, Distances& distances) {
  const Batch<Field> batch(primes);
  const auto inverse = batch.powerOfTwo(-(std::int64_t{line.n} + (line.kind == Kind::germain)));
  const auto start = batch.of(line.firstK);
  for (size_t part = 0; part < batch.kParts; part++) {
    const auto p = batch[part].modulus();
    const auto u = batch[part].residue(inverse[part]);
    const auto first = batch[part].residue(start[part]);
    const auto other = line.kind == Kind::germain ? wrap(u + u - p, p) : p - u;
    batch.setWord(distances.ofMember[0], part, wrap(other - first, p));
    batch.setWord(distances.ofMember[1], part, wrap(u - first, p));
  }
}

template <typename Field>
void reportRoots(const Line& line, const Moduli& primes, hunts::RootSink& sink) {
  Distances distances;
  measure<Field>(line, primes, distances);
  const bool isPair = line.kind != Kind::divisors;
  const uint64_t reach = line.step() * (line.cells - 1) + 1;
  const uint64_t near[] = {Batch<Field>::lanesBelow(distances.ofMember[0], reach),
                           isPair ? Batch<Field>::lanesBelow(distances.ofMember[1], reach) : 0};
  Root roots[2 * kBatch];
  size_t count = 0;
  forEachBit((near[0] | near[1]) & primes.usedLanes(), [&](size_t lane) {
    const uint64_t p = primes.at[lane];
    for (size_t member = 0; member < (isPair ? 2 : 1); member++) {
      const uint64_t half = halfOf(distances.ofMember[member].at[lane], p);
      uint64_t cell = isPair ? thirdOf(half, p) : half;
      if (line.n < hunts::kPrimeBits && cell < line.cells && line.holds(cell, p)) cell += p;
      roots[count] = {cell, p};
      count += cell < line.cells;
    }
  });
  if (count > 0) sink.take(roots, count);
}

template <typename Field>
void findIn(const Line& line, uint64_t from, uint64_t to, uint32_t bound, hunts::RootSink& sink) {
  forEachBatch(from, to, bound, 2, [&](const Moduli& primes) { reportRoots<Field>(line, primes, sink); });
}

}  // namespace

void findRoots(const Line& line, uint64_t from, uint64_t to, hunts::RootSink& sink) {
  if (line.cells == 0) return;
  // No prime of the step divides a member.
  from = std::max<uint64_t>(from, line.kind == Kind::divisors ? 3 : 5);
  if constexpr (kFused) {
    findIn<FloatField>(line, from, std::min(to, kFloatLimit - 1), kShallowBound, sink);
    from = std::max(from, kFloatLimit);
  }
  findIn<MontgomeryField>(line, from, to, kDeepBound, sink);
}

}  // namespace prothgrid::PROTHGRID_ISA
