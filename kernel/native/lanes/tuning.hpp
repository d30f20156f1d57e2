// Every tuned constant of the lane transform, with the evidence for it. Times are from Zen 5.
#pragma once

#include <cstddef>

namespace prothgrid::lanes::tuning {

/// A word of a transform of L words may hold, on average,
///   weighted:  kWeightedBits − kBitsPerDoubling·log2(L) − log2(k)/2
///   padded:    kPaddedBits − kBitsPerDoubling·log2(L)
/// bits. Each bit more makes the round-off four times as large. At these limits the worst of 3·10^6 words
/// is near 0.25 for all L and k, and the worst of 3·10^8 near 0.31; bench/kernel-round-off.ts measures it.
inline constexpr double kWeightedBits = 24.55;
inline constexpr double kPaddedBits = 25.0;
inline constexpr double kBitsPerDoubling = 0.28;

/// At this length eight lanes fill 4 MB, and the single-number transform has caught up.
inline constexpr std::size_t kMostPoints = 1 << 15;
/// Lengths are these times a power of two, where the costs below say that they save kLeastSaving.
inline constexpr std::size_t kOddParts[] = {1, 3, 5, 7, 9, 15, 21, 25, 27, 35, 45, 63, 81};
inline constexpr double kLeastSaving = 0.02;

/// Cycles for each point of a pass, there and back, by radix; zero where a radix is not offered.
struct PassCosts {
  /// With the carries.
  double outermost[9];
  double middle[9];
  /// With the squares.
  double innermost[9];
};

/// With 16 registers: a least-squares fit to 130 factorizations on AVX2, off by 0.3 cycles in the mean.
inline constexpr PassCosts kNarrowCosts{{0, 0, 0, 0, 15.2, 0, 0, 0, 0},
                                        {0, 0, 0, 5.7, 5.1, 9.1, 7.4, 13.5, 8.0},
                                        {0, 0, 0, 8.3, 6.2, 10.3, 9.8, 14.3, 10.1}};
/// With 32 registers radices above 4 no longer spill, but a pass moves twice the bytes. Radices 4, 6 and 8
/// are from two dozen factorizations on AVX-512; the odd ones are estimates.
inline constexpr PassCosts kWideCosts{{0, 0, 0, 0, 14.8, 0, 0, 0, 18.6},
                                      {0, 0, 0, 6.8, 5.8, 8.2, 7.5, 10.5, 8.0},
                                      {0, 0, 0, 8.4, 6.2, 9.8, 9.4, 11.6, 9.6}};
/// Cycles for each point of one column of the outermost pass, for starting and ending the carry chains.
inline constexpr double kSeamCost = 30;
/// What a padded transform's fold adds to each point: it has one carry chain, and two more passes.
inline constexpr double kFoldCost = 17;

/// Blocks go through a pass together up to this size, which fits any L1 cache. 9 kB and 40 kB were no faster.
inline constexpr std::size_t kBlockBytes = 24 << 10;

}  // namespace prothgrid::lanes::tuning
