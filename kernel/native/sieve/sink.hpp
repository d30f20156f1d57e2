#pragma once

#include <vector>

#include "sieve/region.hpp"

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
  /// Numbers below `provenBelow` are known to be prime.
  Sink(const Region& region, const uint8_t* survivors, uint64_t provenBelow, std::uint16_t* least)
      : region_(region), survivors_(survivors), provenBelow_(provenBelow), least_(least) {}

  /// p divides the cell's number. Whether the cell survives is a coin toss, so there is no branch on it.
  __attribute__((always_inline)) void divides(uint64_t cell, uint64_t p) {
    const size_t count = waitingCount_;
    waiting_[count] = {static_cast<uint32_t>(cell), p};
    waitingCount_ = count + hasCell(survivors_, cell);
    if (__builtin_expect(waitingCount_ == kCapacity, 0)) flush();
  }

  /// p passed a filter that a few other numbers pass too.
  void mayDivide(uint64_t cell, uint64_t p) {
    if (least_ == nullptr || (hasCell(survivors_, cell) && region_.isDivisible(cell, p))) divides(cell, p);
  }

  std::vector<Hit> finish();

 private:
  static constexpr size_t kCapacity = 256;

  void flush();

  const Region& region_;
  const uint8_t* survivors_;
  uint64_t provenBelow_;
  std::uint16_t* least_;
  size_t waitingCount_ = 0;
  Hit waiting_[kCapacity];
  std::vector<Hit> hits_;
};

}  // namespace prothgrid::sieve
