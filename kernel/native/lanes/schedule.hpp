// The passes of a transform and their twiddles, which all lanes and all batches of one length share.
//
// A number of 2M words is a polynomial modulo x^2M + 1, and so one with M complex coefficients modulo
// x^M − i (the right-angle form). A pass of radix R splits a block modulo x^(R·s) − θ^R into R blocks
// modulo x^s − θ·ζ^r, where ζ^R = 1: it multiplies row r by θ^r and takes a DFT down each column.
// So the twiddles are constant within a block, and the outermost pass needs no twist of its own.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "lanes/lengths.hpp"

namespace prothgrid::lanes {

struct Twiddle {
  double cos;
  double sin;
};

struct Pass {
  std::size_t radix;
  std::size_t columns;
  /// θ^1 to θ^(radix − 1), for each block.
  std::vector<Twiddle> twiddles;
};

struct Schedule {
  std::size_t points;
  std::vector<Pass> passes;
  /// Where each point lies, in vectors: its real part, then its imaginary part. The last entry is the size
  /// of it all. Gaps keep the rows of a pass in different sets of the cache; they follow whole blocks, so
  /// offsets[block + row + column] = offsets[block] + offsets[row] + offsets[column] in each pass.
  std::vector<std::uint32_t> offsets;
};

/// The angle of θ^row in the outermost pass.
long double outermostAngle(std::size_t row, std::size_t radix);

/// Shared among threads, and kept for the lengths most recently used.
std::shared_ptr<const Schedule> scheduleFor(const Length& length);

}  // namespace prothgrid::lanes
