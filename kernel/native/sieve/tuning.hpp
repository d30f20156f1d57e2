// The sieve's constants. Costs are in cycles of a Zen 5 core, fitted to `bench/sieve.ts --methods`. They
// only choose among methods that all give the same factors.
#pragma once

#include "sieve/bits.hpp"

namespace prothgrid::sieve {

/// Products in doubles are exact for p below this; see float_field.hpp.
inline constexpr uint64_t kFloatLimit = uint64_t{1} << 50;
/// A product takes 15 cycles from end to end and under 2 to issue, so this many are kept in flight.
inline constexpr size_t kVectorsInBatch = 8;

/// One modular product: in a vector of doubles, and in a 64-bit word.
inline constexpr double kVectorProductCycles = 2.2;
inline constexpr double kWordProductCycles = 2.0;
/// Entering a baby step in the filter, with its share of clearing, and looking up a giant step.
inline constexpr double kBabyCycles = 1.3;
inline constexpr double kGiantCycles = 1.2;
/// Leaving the vector loop for one lane, which the branch predictor does not foresee.
inline constexpr double kDetourCycles = 40;
/// One more multiple of p in a run of k, and one step of a binary search among runs.
inline constexpr double kStrideCycles = 5;
inline constexpr double kSearchStepCycles = 8;
/// Dividing a word by the base.
inline constexpr double kDivisionCycles = 10;
/// Region::isDivisible.
inline constexpr double kConfirmCycles = 300;
/// One index that Sze's rule gives.
inline constexpr double kRuleCycles = 4;

/// Past this the keys of a batch take tens of megabytes, and the filter leaves the L2 cache.
inline constexpr uint64_t kMaxBabySteps = 16384;
/// Classes of n are taken modulo a divisor of this: the orders of 2 modulo 3, 5, 7, 11, 13, 17, 19, 31,
/// 37, 41, 61 and 73 divide it, and those primes empty whole classes. In any other base most small orders
/// divide it too.
inline constexpr uint64_t kClassPeriod = 720;
/// The power-residue test keeps a list of up to this many sequences for each lane.
inline constexpr uint64_t kMaxTestedSequences = 32768;

/// Candidates for p have no factor below one of these. Crossing off in the L1 cache pays for any method;
/// crossing off in the L2 cache pays once a candidate costs kCheapMethodCycles.
inline constexpr uint32_t kShallowBound = 1 << 14;
inline constexpr uint32_t kDeepBound = 1 << 17;
inline constexpr double kCheapMethodCycles = 20;

}  // namespace prothgrid::sieve
