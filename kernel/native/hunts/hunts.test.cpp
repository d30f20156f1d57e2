// The hunts against plain arithmetic, for the sanitizers and for processors that have no Node.
#include <random>

#include "hunts/deep.hpp"
#include "hunts/slice.hpp"
#include "hunts/squarings.hpp"
#include "sieve/small_primes.hpp"
#include "testing/check.hpp"

namespace prothgrid::hunts {
namespace {

__extension__ using Wide = unsigned __int128;
using testing::check;

/// For n ≤ 60: the least proper prime factor up to `depth` of a member of that cell, or 0.
uint64_t leastFactor(const Line& line, uint64_t cell, uint64_t depth) {
  const Wide even = Wide{line.firstK + line.step() * cell} << line.n;
  const Wide first = line.kind == Kind::divisors ? even + 1 : even - 1;
  const Wide second = line.kind == Kind::germain ? 2 * even - 1 : even + 1;
  for (const uint64_t p : smallPrimes()) {
    if (p > depth) break;
    if ((first % p == 0 && first != p) || (second % p == 0 && second != p)) return p;
  }
  return 0;
}

/// By doubling and adding, for a modulus below 2^127.
Wide productOf(Wide a, Wide b, Wide modulus) {
  Wide product = 0;
  for (; b != 0; b /= 2, a = 2 * a % modulus) product = b % 2 == 1 ? (product + a) % modulus : product;
  return product;
}

void checkSieves(const Line& line, Isa isa) {
  constexpr uint64_t kShallow = 300;
  constexpr uint64_t kDeep = 3000;
  const Survivors list = sieveSlice(line, kShallow, isa);
  const SurvivorsView view{list.starts.data(), list.starts.size(), list.lows.data(), list.lows.size()};
  const std::vector<Removal> removals = sieveDeep(line, view, kShallow + 1, kDeep, isa);
  size_t place = 0;
  size_t removed = 0;
  for (uint64_t cell = 0; cell < line.cells; cell++) {
    if (cell % kBucketCells == 0) check(list.starts.at(cell / kBucketCells) == place, "a bucket's start");
    const uint64_t factor = leastFactor(line, cell, kDeep);
    if (factor != 0 && factor <= kShallow) continue;
    check(list.lows.at(place) == cell % kBucketCells, "a survivor");
    if (factor != 0) {
      check(removals.at(removed).place == place && removals.at(removed).factor == factor, "a removal");
      removed++;
    }
    place++;
  }
  check(place == list.lows.size() && removed == removals.size(), "the counts");
}

PROTHGRID_TEST(huntSievesAgreeWithTrialDivision) {
  for (const Kind kind : {Kind::divisors, Kind::twins, Kind::germain}) {
    checkSieves({kind, 1, 3, kBucketCells + 70}, isa);
    checkSieves({kind, 60, kLargestK - 4 - 6 * 4999, 5000}, isa);
  }
}

PROTHGRID_TEST(limbsSquareExactly) {
  std::mt19937_64 random(1);
  for (uint32_t n = 2; n <= 62; n += 3) {
    std::vector<uint64_t> ks(37);
    for (uint64_t& k : ks) k = (random() >> (1 + random() % 60)) | 13;
    std::vector<uint64_t> residues(ks.size());
    check(PROTHGRID_SELECT(isa, squareBase)(n, 12, ks.data(), ks.size(), residues.data()), "limbs serve");
    for (size_t at = 0; at < ks.size(); at++) {
      Wide x = 12;
      for (uint32_t step = 0; step < n; step++) x = productOf(x, x, (Wide{ks[at]} << n) + 1);
      check(residues[at] == static_cast<uint64_t>(x), "a residue");
    }
  }
}

}  // namespace
}  // namespace prothgrid::hunts
