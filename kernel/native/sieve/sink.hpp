#pragma once

#include <vector>

#include "sieve/region.hpp"
#include "sieve/small_primes.hpp"

namespace prothgrid::sieve {

struct Hit {
  uint32_t cell;
  uint64_t prime;
};

/// Where one thread's method reports, in any order and perhaps twice. What is no proper prime factor of a
/// survivor is dropped here, so no method has to think of it.
class Sink {
 public:
  /// With `least`, which has an entry for each cell, primes below 2^16 go there instead of into a list.
  Sink(const Region& region, const uint8_t* survivors, uint64_t provenBelow, std::uint16_t* least)
      : region_(region), survivors_(survivors), provenBelow_(provenBelow), least_(least) {}

  /// p divides the cell's number.
  void divides(uint64_t cell, uint64_t p) {
    if (!hasCell(survivors_, cell) || region_.holds(cell, p)) return;
    if (least_ != nullptr) {
      // 0 stands for none, and wraps to the greatest value.
      least_[cell] = std::min<std::uint16_t>(least_[cell] - 1, p - 1) + 1;
    } else if (p < provenBelow_ || p == lastPrime_ || isPrime(p)) {
      lastPrime_ = p;
      hits_.push_back({static_cast<uint32_t>(cell), p});
    }
  }

  /// p passed a filter that a few other numbers pass too.
  void mayDivide(uint64_t cell, uint64_t p) {
    if (hasCell(survivors_, cell) && region_.isDivisible(cell, p)) divides(cell, p);
  }

  const std::vector<Hit>& hits() const { return hits_; }

 private:
  const Region& region_;
  const uint8_t* survivors_;
  uint64_t provenBelow_;
  std::uint16_t* least_;
  uint64_t lastPrime_ = 0;
  std::vector<Hit> hits_;
};

}  // namespace prothgrid::sieve
