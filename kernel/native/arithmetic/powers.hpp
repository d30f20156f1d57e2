// Powers whose exponents differ from lane to lane, on any transform. Each returns the worst round-off.
#pragma once

#include "arithmetic/transform.hpp"

namespace prothgrid {

/// `square` or `squareSampled`.
using Squaring = double (Transform::*)(double*, const double*, std::uint64_t);

/// x^(2^times[lane]).
double squareEach(Transform& transform, Squaring square, double* out, const double* x,
                  const std::vector<std::uint64_t>& times);

/// x^exponents[lane]. `out` must not be x.
double power(Transform& transform, double* out, const double* x, const std::vector<Limbs>& exponents);

/// bases[lane]^exponents[lane], for bases from 1 to the transform's largest multiplier.
double powerOfSmall(Transform& transform, double* out, const std::vector<std::uint32_t>& bases,
                    const std::vector<Limbs>& exponents);

/// x^(2^times)·base^exponents[lane], for any base ≥ 1. Bits of an exponent from `times` up are ignored.
double advance(Transform& transform, bool sampled, double* out, const double* x, std::uint64_t times,
               std::uint32_t base, const std::vector<Limbs>& exponents);

}  // namespace prothgrid
