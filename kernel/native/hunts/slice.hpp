// The first sieve of a hunt, on a bitmap. It keeps no factors.
#pragma once

#include "hunts/survivors.hpp"
#include "simd/dispatch.hpp"

namespace prothgrid::hunts {

/// Its bitmap has 32 MB.
inline constexpr uint64_t kMostSliceCells = uint64_t{1} << 28;

/// The cells in which no member has a proper prime factor up to `depth`. Throws std::invalid_argument.
Survivors sieveSlice(const Line& line, uint64_t depth, Isa isa);

}  // namespace prothgrid::hunts
