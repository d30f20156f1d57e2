// Linear-time arithmetic on limbs, for moving values into and out of a transform. All but the first are for
// base 2; radix.hpp has the others.
#pragma once

#include "arithmetic/transform.hpp"

namespace prothgrid {

/// Whether 0 ≤ x < N.
bool isResidue(const Limbs& x, const Form& form);

/// x/k mod N, for a residue x. A transform keeps this in place of x, since each of its products gains a k.
Limbs divideByK(const Limbs& x, const Form& form);

/// x·factor, for x in two's complement. The result is a limb longer.
Limbs multiplySmall(Limbs x, std::uint64_t factor);

/// The least non-negative residue of x, which is in two's complement.
Limbs reduce(Limbs x, const Form& form);

}  // namespace prothgrid
