// The lane transform: one candidate in each lane of a vector.
#pragma once

#include "lanes/lengths.hpp"

namespace prothgrid {

PROTHGRID_DECLARE_FOR_EACH_ISA(
    std::size_t laneCount();
    /// For one to `laneCount()` forms. Nothing if no one transform serves them all.
    std::optional<lanes::Shape> laneShape(const std::vector<Form>& forms, int headroom);
    std::unique_ptr<Transform> makeLaneTransform(const std::vector<Form>& forms, const lanes::Shape& shape);)

}  // namespace prothgrid
