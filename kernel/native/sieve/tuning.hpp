// The sieve's constants. Costs are in cycles of a Zen 5 core, fitted to `bench/sieve.ts --methods`. They
// only choose among methods that all give the same factors.
#pragma once

#include "sieve/bits.hpp"

namespace prothgrid::sieve {

/// Products in doubles are exact for p below this; see float_field.hpp.
inline constexpr uint64_t kFloatLimit = uint64_t{1} << 50;
/// The bits of x/p that one product gives, in doubles and in words.
inline constexpr int kFloatPrecision = 48;
inline constexpr int kWordPrecision = 63;
/// A product takes 15 cycles from end to end and under 2 to issue, so this many are kept in flight.
inline constexpr size_t kVectorsInBatch = 8;

/// One modular product: in a vector of doubles, and in a 64-bit word.
inline constexpr double kVectorProductCycles = 2.2;
inline constexpr double kWordProductCycles = 2.0;
/// One step of a walk, in products: its own, and what is read off it. That is a fraction for the methods of
/// logarithms and digits, and a residue for that of leaps.
inline constexpr double kFractionStepProducts = 1.6;
inline constexpr double kResidueStepProducts = 1.8;
/// One row of a span of k, in products: by doubling, and in another base.
inline constexpr double kBinaryRowProducts = 1.3;
inline constexpr double kRowProducts = 2.2;
/// Fermat's test, in products for each bit of p.
inline constexpr double kFermatBitProducts = 1.3;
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

/// Runs of k are sparse, and get a filter, where they hold no more than this many on average.
inline constexpr uint64_t kSparseRunLength = 16;
/// The filter has at least so many bits for each k, until there are 2^kMaxFilterWidthBits of those.
inline constexpr uint64_t kFilterBitsForEachK = 32;
inline constexpr int kMaxFilterWidthBits = 22;
/// The widest field that the method of digits looks for.
inline constexpr int kMaxFieldBits = 24;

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
