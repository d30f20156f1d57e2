#include "sieve/small_primes.hpp"

#include "sieve/montgomery.hpp"
#include "sieve/tuning.hpp"

namespace prothgrid::sieve {
namespace {

std::vector<uint32_t> findSmallPrimes() {
  std::vector<uint32_t> primes;
  std::vector<uint8_t> composite(kDeepBound / 2);
  for (uint64_t p = 3; p < kDeepBound; p += 2) {
    if (composite[p / 2] != 0) continue;
    primes.push_back(p);
    for (uint64_t multiple = p * p; multiple < kDeepBound; multiple += 2 * p) composite[multiple / 2] = 1;
  }
  return primes;
}

Pattern patternOf(const uint32_t* primes, size_t count) {
  size_t period = 1;
  for (size_t at = 0; at < count; at++) period *= primes[at];
  std::vector<uint8_t> bytes(period + Pattern::kOverhang, 0xFF);
  for (size_t at = 0; at < count; at++) {
    for (int bit = 0; bit < 8; bit++) {
      size_t byte = 0;
      while ((30 * byte + kWheel[bit]) % primes[at] != 0) byte++;
      for (; byte < bytes.size(); byte += primes[at]) bytes[byte] &= ~(1 << bit);
    }
  }
  return {period, std::move(bytes)};
}

std::vector<Pattern> makePatterns() {
  std::vector<Pattern> made;
  for (const uint32_t* next = &smallPrimes()[2]; made.size() < kPatternCount;) {
    const size_t count = *next < 29 ? 3 : 2;
    made.push_back(patternOf(next, count));
    next += count;
  }
  return made;
}

}  // namespace

const std::vector<uint32_t>& smallPrimes() {
  static const std::vector<uint32_t> primes = findSmallPrimes();
  return primes;
}

const std::vector<Pattern>& patterns() {
  static const std::vector<Pattern> all = makePatterns();
  return all;
}

bool isPrime(uint64_t p) {
  const MontgomeryField field(p);
  const uint64_t minusOne = field.negated(field.one());
  const int twos = trailingZeros(p - 1);
  for (const uint64_t base : {2, 325, 9375, 28178, 450775, 9780504, 1795265022}) {
    if (field.of(base) == 0) continue;
    uint64_t power = field.power(field.of(base), p >> twos);
    if (power == field.one()) continue;
    for (int step = 1; step < twos && power != minusOne; step++) power = field.times(power, power);
    if (power != minusOne) return false;
  }
  return true;
}

}  // namespace prothgrid::sieve
