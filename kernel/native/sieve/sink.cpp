#include "sieve/sink.hpp"

#include "sieve/small_primes.hpp"

namespace prothgrid::sieve {

void Sink::flush() {
  const Hit* const end = waiting_ + waitingCount_;
  waitingCount_ = 0;
  if (std::uint16_t* const least = least_) {
    for (const Hit* hit = waiting_; hit != end; hit++) __builtin_prefetch(least + hit->cell, 1);
    for (const Hit* hit = waiting_; hit != end; hit++) {
      if (region_.holds(hit->cell, hit->prime)) continue;
      // 0 stands for none, and wraps to the greatest value.
      least[hit->cell] = std::min<std::uint16_t>(least[hit->cell] - 1, hit->prime - 1) + 1;
    }
    return;
  }
  // Hits are few here, so each is confirmed by arithmetic that shares nothing with the vector lanes.
  for (const Hit* hit = waiting_; hit != end; hit++) {
    const uint64_t p = hit->prime;
    if (region_.holds(hit->cell, p) || !region_.isDivisible(hit->cell, p)) continue;
    if (p < provenBelow_ || (!hits_.empty() && hits_.back().prime == p) || isPrime(p)) hits_.push_back(*hit);
  }
}

std::vector<Hit> Sink::finish() {
  flush();
  return std::move(hits_);
}

}  // namespace prothgrid::sieve
