// The hunts' constants, fitted to `bench/hunt-kernel.ts` on a Zen 4 core. No result depends on them.
#pragma once

#include "sieve/bits.hpp"

namespace prothgrid::hunts {

using namespace sieve;

/// Vectors of numbers that are squared side by side. A sum of products waits four cycles for each of its
/// terms.
inline constexpr size_t kChains = 4;
/// Carrying from one column costs about as much as this many products of limbs.
inline constexpr size_t kProductsPerCarry = 2;
/// Beyond this many limbs the transform of the lanes is quicker.
inline constexpr size_t kMostLimbs = 92;

/// A prime below this marks a slice sooner by whole words than cell by cell.
inline constexpr uint64_t kPatternLimit = 256;

/// The primes below `limit` mark a slice in pieces of so many cells.
struct Tier {
  uint64_t limit;
  uint64_t cells;
};
/// A piece of each fills half of a common first or second cache, or all of a small one.
inline constexpr Tier kNearTier = {1 << 15, 1 << 18};
inline constexpr Tier kMiddleTier = {1 << 20, 1 << 22};

/// A list's filter has at least this many bits for each survivor, and fewer than twice as many.
inline constexpr uint64_t kFilterBitsPerSurvivor = 8;
/// Reads of a bitmap that are asked for before the first is used.
inline constexpr size_t kReadsInFlight = 256;

}  // namespace prothgrid::hunts
