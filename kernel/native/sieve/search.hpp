// What each instruction set builds.
#pragma once

#include "sieve/plan.hpp"
#include "sieve/sink.hpp"
#include "simd/dispatch.hpp"

namespace prothgrid {
namespace sieve {

/// A part of a stage's interval, for one thread. Candidates for p are sieved by the primes below `bound`.
struct Piece {
  uint64_t from;
  uint64_t to;
  uint32_t bound;
};

}  // namespace sieve

// floatLanesFor: the primes in one vector of doubles, or 0 if primes up to p need Montgomery's products.
// search: tells the sink of every survivor that a prime of the piece divides.
PROTHGRID_DECLARE_FOR_EACH_ISA(std::size_t floatLanesFor(std::uint64_t p);
                               void search(const sieve::Stage& stage, const sieve::Plan& plan,
                                           const sieve::Piece& piece, sieve::Sink& sink);)

}  // namespace prothgrid
