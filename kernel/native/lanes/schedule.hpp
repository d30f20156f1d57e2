// The passes of a transform and their twiddles, which all lanes and all batches of one length share.
//
// A number of 2M words is a polynomial modulo x^2M + 1, and so one with M complex coefficients modulo
// x^M − i (the right-angle form). A pass of radix R splits a block modulo x^(R·s) − θ^R into R blocks
// modulo x^s − θ·ζ^r, where ζ^R = 1: it multiplies row r by θ^r and takes a DFT down each column.
// So the twiddles are constant within a block, and the outermost pass needs no twist of its own.
//
// A cyclic transform starts from x^2M − 1 instead. Its first block in each pass is real: the real parts are
// modulo x^size − 1, and the imaginary parts modulo x^size + 1. That splits into another such block and R − 1
// complex ones (real.hpp), so nearly all of the work is the same. A real block gains half as much as the
// others.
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
  std::size_t blocks;
  std::size_t columns;
  /// θ^1 to θ^(radix − 1), for each block.
  std::vector<Twiddle> twiddles;
};

/// Whether an innermost pass stops one level short, and squares pairs modulo x² − φ·ζ^r, where φ = θ².
constexpr bool endsInPairs(std::size_t radix) { return radix == 4 || radix == 8; }

struct Schedule {
  bool cyclic;
  std::size_t points;
  std::vector<Pass> passes;
  /// Where the innermost pass ends in pairs: 2φ, then φ to φ^(radix/2 − 1), for each of its blocks.
  std::vector<Twiddle> pairs;
  /// What a product gains on its way there and back.
  double gain;
  /// The points between two gaps.
  std::size_t run;
  /// Where each point lies, in vectors: its real part, then its imaginary part. The last entry is the size
  /// of it all. Gaps keep the rows of a pass in different sets of the cache; they follow whole blocks, so
  /// offsets[block + row + column] = offsets[block] + offsets[row] + offsets[column] in each pass.
  std::vector<std::uint32_t> offsets;
};

/// Each thread keeps those of the lengths that it has most recently used.
std::shared_ptr<const Schedule> scheduleFor(const Length& length, bool cyclic);

}  // namespace prothgrid::lanes
