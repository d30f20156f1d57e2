#pragma once

#include "lanes/schedule.hpp"
#include "simd/vector.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {

/// Transforms x, multiplies it point by point, and transforms it back, without scaling. The factor is x
/// itself where `other` is null; otherwise it is `other`, which is overwritten. The passes before
/// `firstPass` are the caller's to do and to undo.
void convolve(const lanes::Schedule& schedule, std::size_t firstPass, Vec* x, Vec* other);

/// One whole pass, and its radix times the inverse. A cyclic transform starts from the halves of a number.
void forwardPass(const lanes::Schedule& schedule, const lanes::Pass& pass, Vec* x);
void inversePass(const lanes::Schedule& schedule, const lanes::Pass& pass, Vec* x);
/// The same for the real block alone.
void forwardRealBlock(const lanes::Schedule& schedule, const lanes::Pass& pass, Vec* x);
void inverseRealBlock(const lanes::Schedule& schedule, const lanes::Pass& pass, Vec* x);

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
