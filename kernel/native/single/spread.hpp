// A word's weight is b^u, for some u from 0 to 1. The heaviest words make the round-off, and the lightest
// suffer it. This is what that costs, in bits of a word, beyond what it costs in base 2.
#pragma once

#include "single/plan.hpp"

namespace prothgrid::single {

/// Where every word weighs 1.
inline constexpr double kLeastSpreadBits = -0.557;

/// Where u is uniform, as it is for most lengths.
double usualSpreadBits(const Form& form);

/// For the plan's own length. 0 in base 2.
double spreadBits(const Plan& plan);

}  // namespace prothgrid::single
