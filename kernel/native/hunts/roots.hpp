// Where each prime first meets a line. Both of the hunts' sieves are built on this.
#pragma once

#include "hunts/line.hpp"
#include "simd/dispatch.hpp"

namespace prothgrid {
namespace hunts {

/// `prime` is a proper factor of one member of `cell`, of every prime-th cell after it, and of no cell
/// before.
struct Root {
  uint64_t cell;
  uint64_t prime;
};

class RootSink {
 public:
  virtual ~RootSink() = default;
  virtual void take(const Root* roots, size_t count) = 0;
};

}  // namespace hunts

// findRoots: tells the sink of each root that lies on the line, for the primes from `from` to `to`,
// ascending. Above 2^28 some of those "primes" are composite, with no factor below 2^14.
PROTHGRID_DECLARE_FOR_EACH_ISA(void findRoots(const hunts::Line& line, std::uint64_t from, std::uint64_t to,
                                              hunts::RootSink& sink);)

}  // namespace prothgrid
