// Every tuned constant of the single-number transform. docs/single-kernel.md tells how each was measured.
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
  /// The radix of the step that is fused with the pointwise product. It works on twice as many points.
  constexpr std::size_t leafRadix() const { return registers >= 32 ? 4 : 4; }
  /// Columns that the column pass takes together, so that they share their twiddles.
  constexpr std::size_t chunk() const { return lanes >= 8 ? 2 : 2; }
  /// The bytes of one complex vector.
  constexpr std::size_t pointBytes() const { return 2 * lanes * sizeof(double); }
};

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
