// Moves values into and out of a transform whose words hold digits in a base other than 2. All is linear in
// time: the caller has converted the values to radix b^d already, as `Limbs` describes.
#pragma once

#include "arithmetic/transform.hpp"

namespace prothgrid {

/// Word j starts at base-b digit starts[j], and has fewer than 32 bits. The last entry is where the last word
/// ends.
using WordStarts = std::vector<std::uint32_t>;

/// Whether x is well formed, and 0 ≤ x < N.
bool isResidueInBase(const Limbs& x, const Form& form);

/// Writes the balanced words of x/k mod N, `stride` apart. The last takes all that remains. With `moved`,
/// so many factors b of b^n count as part of k; they must have fewer than 27 bits.
void splitInBase(const Limbs& x, const Form& form, const WordStarts& starts, double* words,
                 std::size_t stride, unsigned moved = 0);

/// The inverse, for words of either sign that are near integers. Their value must be below N·b^n/2 and
/// 2^126·b^n; any other words give some residue.
Limbs joinInBase(const double* words, std::size_t stride, const WordStarts& starts, const Form& form,
                 unsigned moved = 0);

}  // namespace prothgrid
