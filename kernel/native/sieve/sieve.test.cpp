// Each method against trial division, for the sanitizers and for processors that have no Node.
#include "sieve/sieve.hpp"

#include <random>

#include "sieve/small_primes.hpp"
#include "testing/check.hpp"

namespace prothgrid::sieve {
namespace {

__extension__ using Wide = unsigned __int128;

uint64_t powerOf(uint64_t base, uint64_t exponent, uint64_t p) {
  if (exponent == 0) return 1;
  const Wide root = powerOf(base, exponent / 2, p);
  return static_cast<uint64_t>(root * root % p * (exponent % 2 == 1 ? base : 1) % p);
}

bool isNumber(const Region& region, Wide k, uint64_t n, uint64_t p) {
  for (; n > 0 && k <= p; n--) k *= region.base();
  return n == 0 && k + region.sign() == p;
}

/// The least proper prime factor of each cell, or 0.
std::vector<uint64_t> trialDivision(const Region& region, uint64_t from, uint64_t to) {
  std::vector<uint64_t> least(region.cells());
  for (uint64_t p = std::max<uint64_t>(from, 2); p <= to; p++) {
    if (p % 2 == 0 ? p != 2 : !isPrime(p)) continue;
    Wide power = powerOf(region.base(), region.nFrom(), p);
    for (uint64_t n = region.nFrom(), cell = 0; n <= region.nTo(); n++, power = region.base() * power % p) {
      for (uint64_t column = 0; column < region.width(); column++, cell++) {
        if (least[cell] != 0) continue;
        const Wide k = region.isCullen() ? n : region.kAt(column);
        if ((k * power + p + region.sign()) % p == 0 && !isNumber(region, k, n, p)) least[cell] = p;
      }
    }
  }
  return least;
}

/// Gives the count of factors.
size_t checkMethods(Isa isa, const Region& region, uint64_t from, uint64_t to, uint64_t seed) {
  std::mt19937_64 random(seed);
  std::vector<uint8_t> survivors(divideUp(region.cells(), 8), 0xFF);
  if (seed != 0) std::generate(survivors.begin(), survivors.end(), random);
  const std::vector<uint64_t> least = trialDivision(region, from, to);
  std::vector<uint32_t> cells;
  std::vector<uint64_t> primes;
  forEachCell(survivors.data(), region.cells(), [&](uint64_t cell) {
    if (least[cell] == 0) return;
    cells.push_back(cell);
    primes.push_back(least[cell]);
  });
  const auto methods = region.isCullen()
                           ? std::vector{Method::rules, Method::terms}
                           : std::vector{Method::logarithms, Method::residues, Method::rows, Method::digits};
  for (const Method method : methods) {
    const Removals removals(region, survivors.data(), from, to, {isa, 2, method});
    std::vector<uint32_t> foundCells(removals.size());
    std::vector<uint64_t> foundPrimes(removals.size());
    removals.copyTo(foundCells.data(), foundPrimes.data());
    testing::check(
        foundCells == cells && foundPrimes == primes,
        "method " + std::to_string(static_cast<int>(method)) + " from p = " + std::to_string(from));
  }
  return cells.size();
}

PROTHGRID_TEST(sieveAgreesWithTrialDivision) {
  const uint64_t top = (uint64_t{1} << 63) - 1;
  const uint64_t ks[] = {1, 9, 27, 27, 15015, 15015, top - 4, top};
  for (const uint64_t seed : {0, 1}) {
    checkMethods(isa, Region(ks, 8, 1, 97), 0, 5000, seed);
    checkMethods(isa, Region(ks, 4, 99'999'200, 100'000'000), 130'000, 133'000, seed);
    checkMethods(isa, Region(nullptr, 0, 1, 1500), 0, 5000, seed);
    checkMethods(isa, Region(nullptr, 0, 99'999'000, 100'000'000), 130'000, 133'000, seed);
  }
}

PROTHGRID_TEST(sieveAgreesWithTrialDivisionInOtherForms) {
  const uint64_t top = (uint64_t{1} << 63) - 1;
  const uint64_t ks[] = {1, 7, 11, 11, top - 6, top};
  for (const uint64_t base : {2, 3, 10, 131'071, 1 << 20}) {
    const int sign = base == 10 ? 1 : -1;
    checkMethods(isa, Region(ks, 6, 1, 50, base, sign), 0, 1500, 0);
    checkMethods(isa, Region(ks, 4, 4'999'900, 5'000'000, base, sign), 130'500, 131'500, 1);
    checkMethods(isa, Region(nullptr, 0, 1, 500, base, sign), 0, 1500, 0);
    checkMethods(isa, Region(nullptr, 0, 4'999'000, 5'000'000, base, sign), 130'500, 131'500, 1);
  }
}

PROTHGRID_TEST(sieveFindsPlantedFactors) {
  for (const int bits : {20, 33, 41, 50, 51, 62}) {
    uint64_t p = (uint64_t{1} << bits) - 1;
    while (!isPrime(p)) p -= 2;
    // k = p − 1 shifted right solves k·2^n ≡ −1 for n = its twos; a multiple of p more keeps it a factor.
    const uint64_t n = trailingZeros(p - 1);
    const uint64_t k = (p >> n) + (bits < 62 ? 2 * p : 0);
    const uint64_t ks[] = {3, 3, k - 2, k + 2};
    const size_t found = checkMethods(isa, Region(ks, 4, 1, 100), p - 500, std::min(p + 500, kMaxPrime), 0);
    testing::check(bits == 62 || found > 0, "a planted factor");
  }
}

PROTHGRID_TEST(sieveThreadsAgree) {
  const uint64_t ks[] = {3, 199};
  const Region region(ks, 2, 1, 3000);
  const std::vector<uint8_t> survivors(divideUp(region.cells(), 8), 0xFF);
  const auto count = [&](unsigned threads) {
    return Removals(region, survivors.data(), 1 << 22, 1 << 23, {isa, threads, std::nullopt}).size();
  };
  const size_t alone = count(1);
  testing::check(alone > 0 && count(3) == alone, "three threads find what one does");
}

}  // namespace
}  // namespace prothgrid::sieve
