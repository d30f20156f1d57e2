// Checks a transform against schoolbook arithmetic, which shares no code with the kernel.
#pragma once

#include "arithmetic/transform.hpp"

namespace prothgrid::testing {

/// Runs each operation on seeded random values and on 0, 1 and N − 1, and throws at the first difference.
void checkTransform(Transform& transform, const std::vector<Form>& forms, std::uint64_t seed);

}  // namespace prothgrid::testing
