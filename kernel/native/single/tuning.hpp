// The tuned constants of the single-number transform. docs/single-kernel.md tells how they were measured.
#pragma once

#include <cstddef>

namespace prothgrid::single {

/// What the plan needs to know of an instruction set.
struct Machine {
  std::size_t lanes;
  std::size_t registers;
  bool fused;

  /// The radix of the step that is fused with the carries.
  constexpr std::size_t edgeRadix() const { return registers >= 32 ? 8 : 4; }
  /// The bytes of one complex vector.
  constexpr std::size_t pointBytes() const { return 2 * lanes * sizeof(double); }
  /// Columns that the column pass takes together: two cache lines of each row.
  constexpr std::size_t chunk() const { return 128 / pointBytes(); }
  /// Wide vectors do best when they fetch columns late, and leave rows in the last cache to the processor.
  constexpr bool wide() const { return lanes >= 8; }
};

/// The radix of the step that is fused with the pointwise product. It works on twice as many points.
inline constexpr std::size_t kLeaf = 4;

/// The cost of a step of each radix, there and back, relative to radix 8: with 32 registers, and with 16.
inline constexpr double kRoomyStepCosts[] = {0, 0, 0.65, 0.84, 0.75, 1.16, 0.95, 1.57, 1};
inline constexpr double kCrampedStepCosts[] = {0, 0, 0.45, 0.71, 0.63, 1.16, 0.93, 1.60, 1};

/// The bits of a word, less kBitsForEachLevel · log2(points), and less log2(k) / 2 if the weights reduce.
/// Then the worst round-off of 2^18 words is about 0.21, and 0.4 is more than seven deviations away.
inline constexpr double kWeightedWordBits = 24.3;
inline constexpr double kPaddedWordBits = 24.75;
inline constexpr double kBitsForEachLevel = 0.28;
inline constexpr double kBitsLostUnfused = 0.06;

/// Data above this size is taken to come from main memory.
inline constexpr std::size_t kCachedBytes = 12 << 20;

/// The row pass takes a block of this size one level at a time, and splits a larger one first.
inline constexpr std::size_t kBlockBytes = 16 << 10;

/// A thread needs this many complex numbers of its own to repay three hand-overs in each squaring.
inline constexpr std::size_t kPointsForEachThread = 8192;

/// A float holds a word exactly, with two bits to spare for the top one.
inline constexpr double kMostWordBits = 22;

/// The bits of a constant that one stage of the carry multiplies by. Three such products fit in 51 bits.
inline constexpr unsigned kPieceBits = 27;
inline constexpr unsigned kMostPieces = 3;
inline constexpr unsigned kMultiplierBits = 16;

}  // namespace prothgrid::single
