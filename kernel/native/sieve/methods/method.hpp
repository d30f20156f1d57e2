#pragma once

#include "sieve/batch.hpp"
#include "sieve/plan.hpp"
#include "sieve/sink.hpp"

namespace prothgrid::PROTHGRID_ISA {

/// Tells its sink of every survivor that one of the primes divides. A composite modulus does no harm.
/// No prime may divide the base.
class BatchMethod {
 public:
  BatchMethod(const Region& region, Sink& sink) : region_(region), sink_(sink) {}
  virtual ~BatchMethod() = default;

  virtual void take(const Moduli& primes) = 0;
  /// Deals with any primes that were held back.
  virtual void finish() {}

 protected:
  const Region& region_;
  Sink& sink_;
};

}  // namespace prothgrid::PROTHGRID_ISA
