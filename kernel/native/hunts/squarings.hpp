// base^(2^n) modulo k·2^n + 1 for many k at once, by exact products of limbs, with one k in each lane.
#pragma once

#include "hunts/limbs.hpp"
#include "simd/dispatch.hpp"

namespace prothgrid {

// squareBase: writes the low 64 bits of each least residue. Where the numbers are too long or too short for
// limbs, it writes nothing and returns false. Throws std::invalid_argument.
PROTHGRID_DECLARE_FOR_EACH_ISA(bool squareBase(std::uint32_t n, std::uint32_t base, const std::uint64_t* ks,
                                               std::size_t count, std::uint64_t* residues);)

}  // namespace prothgrid
