// Every tuned constant of the lane transform, with the evidence for it. Times are from Zen 5.
#pragma once

#include <cstddef>

namespace prothgrid::lanes::tuning {

/// A word of a transform of L words may hold, on average,
///   weighted:  kWeightedBits − kBitsPerDoubling·log2(L) − log2(k)/2
///   padded:    kPaddedBits − kBitsPerDoubling·log2(L)
/// bits, and a word of the short transform the same with kShortBits. Each bit more makes the round-off four
/// times as large. At these limits the worst of 3·10^6 words is near 0.25; bench/kernel-round-off.ts measures
/// it.
inline constexpr double kWeightedBits = 24.65;
inline constexpr double kShortBits = 24.55;
inline constexpr double kPaddedBits = 25.0;
inline constexpr double kBitsPerDoubling = 0.28;
/// The same in another base. A weighted word also pays for its larger weights (lengths-in-base.cpp), and a
/// padded one has none. For bases from 3 to 5003 the worst round-off is then near 0.2.
inline constexpr double kWeightedBitsInBase = 24.65;
inline constexpr double kPaddedBitsInBase = 25.5;

/// A word of a product may be off by a few of its own last places. Digits that mirror each other make one
/// word far larger than the rest, and then no other word shows that it is off by a whole unit. The smallest
/// such word in 32,000 tries was 2^50.1. Random words reach 2^49 at the limits above.
inline constexpr double kLargestWord = 1.75 * 0x1p49;

/// At this length eight lanes fill 4 MB, and the single-number transform has caught up.
inline constexpr std::size_t kMostPoints = 1 << 15;
/// Lengths are these times a power of two, where the costs below say that they save kLeastSaving.
inline constexpr std::size_t kOddParts[] = {1, 3, 5, 7, 9, 15, 21, 25, 27, 35, 45, 63, 81};
inline constexpr double kLeastSaving = 0.02;

/// The lengths of the short transform, shortest first, for four lanes and for eight. Each digit is the radix
/// of a pass before the last two. With four lanes, a first radix of 4 lets the carries run in chains.
inline constexpr std::size_t kNarrowShortRadices[] = {0,  2,  3,  4,   5,   6,   42,  43,  44,
                                                      45, 46, 48, 452, 443, 444, 454, 464, 484};
inline constexpr std::size_t kWideShortRadices[] = {0, 2, 3, 4, 5, 6, 8, 52, 34, 44, 54, 38, 48};

/// Cycles for each point of a pass, there and back, by radix; zero where a radix is not offered.
struct PassCosts {
  /// With the carries.
  double outermost[9];
  double middle[9];
  /// With the squares.
  double innermost[9];
};

/// From each pass timed alone in the first cache, and from thirty whole factorizations. With 16 registers:
inline constexpr PassCosts kNarrowCosts{{0, 0, 0, 0, 11.3, 0, 0, 0, 0},
                                        {0, 0, 0, 6.0, 5.8, 8.0, 7.7, 12.5, 8.4},
                                        {0, 0, 0, 9.8, 7.6, 11.0, 11.4, 14.8, 9.3}};
/// With 32 registers radices above 4 no longer spill, but a pass moves twice the bytes.
inline constexpr PassCosts kWideCosts{{0, 0, 0, 0, 11.7, 0, 0, 0, 13.8},
                                      {0, 0, 0, 6.4, 6.5, 7.5, 7.2, 10.2, 7.4},
                                      {0, 0, 0, 9.2, 7.6, 11.0, 10.0, 12.2, 8.1}};
/// Cycles for each point of one column of the outermost pass, for starting and ending the carry chains.
inline constexpr double kSeamCost = 30;
/// What a padded transform's fold adds to each point: it has one carry chain, and two more passes.
inline constexpr double kFoldCost = 17;
/// The same in another base, and what such a base adds to a weighted transform's carries. On Zen 3, at
/// 512 to 4,096 words, they are 7 to 11 and 4 to 5, where the fold in base 2 is 12.
inline constexpr double kFoldCostInBase = 12;
inline constexpr double kCarryCostInBase = 4.5;

/// Blocks go through a pass together up to this size, which fits any L1 cache. 9 kB and 40 kB were no faster.
inline constexpr std::size_t kBlockBytes = 24 << 10;

}  // namespace prothgrid::lanes::tuning
