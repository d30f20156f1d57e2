#pragma once

#include <vector>

#include "sieve/bits.hpp"

namespace prothgrid::sieve {

/// The odd primes below kDeepBound.
const std::vector<uint32_t>& smallPrimes();

/// For odd p from 3 to 2^62. A proof: no composite below 2^64 passes for all seven of Sinclair's bases.
bool isPrime(uint64_t p);

/// A byte stands for 30 numbers, and its bits for those of them that are prime to 30.
inline constexpr uint8_t kWheel[8] = {1, 7, 11, 13, 17, 19, 23, 29};

/// Wheel bytes from 0 on, without the multiples of a few primes, for one period and kOverhang bytes more.
struct Pattern {
  static constexpr size_t kOverhang = 1024;
  size_t period;
  std::vector<uint8_t> bytes;
};

/// Together they take out the primes from 7 to kLastPatternPrime.
inline constexpr uint32_t kLastPatternPrime = 127;
inline constexpr size_t kPatternCount = 13;
const std::vector<Pattern>& patterns();

}  // namespace prothgrid::sieve
