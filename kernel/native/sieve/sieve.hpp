// The sieve: which survivors of a region the primes of an interval divide.
#pragma once

#include <cstdlib>
#include <memory>

#include "sieve/plan.hpp"
#include "sieve/sink.hpp"
#include "simd/dispatch.hpp"

namespace prothgrid::sieve {

inline constexpr uint64_t kMaxPrime = uint64_t{1} << 62;
inline constexpr unsigned kMaxThreads = 1024;

struct Options {
  Isa isa;
  unsigned threads = 1;
  /// Used in place of the cheapest method, wherever it can serve.
  std::optional<Method> method;
};

/// The survivors that a prime from `from` to `to` divides properly, each with the least such prime.
class Removals {
 public:
  /// Reads `survivors`, a bitmap of the region's cells, and keeps no pointer to it.
  /// Throws std::invalid_argument.
  Removals(const Region& region, const uint8_t* survivors, uint64_t from, uint64_t to,
           const Options& options);

  size_t size() const { return smallCount_ + hits_.size(); }
  /// Writes size() entries to each array, by ascending cell.
  void copyTo(uint32_t* cells, uint64_t* primes) const;

 private:
  struct Free {
    void operator()(void* memory) const { std::free(memory); }
  };

  /// `least_`, which is made when it is first needed.
  std::uint16_t* array();
  void runStage(const Stage& stage, const Options& options, std::uint16_t* least);
  /// Takes the cells that have an entry in `least_` out of the bitmap, and counts them.
  size_t removeSmall(uint8_t* survivors) const;

  uint64_t cells_;
  /// Small primes hit most cells, and many of them twice: their factors stand in an array, by cell.
  std::unique_ptr<std::uint16_t, Free> least_;
  size_t smallCount_ = 0;
  /// The factors of the other stages, by ascending cell.
  std::vector<Hit> hits_;
};

}  // namespace prothgrid::sieve
