#pragma once

#include <algorithm>
#include <cstdint>

#include "arithmetic/transform.hpp"
#include "single/grid.hpp"

namespace prothgrid::PROTHGRID_ISA::passes {

/// What the transforms on a grid have in common: every kind of squaring is one loop.
class GridTransform : public Transform {
 public:
  double square(double* out, const double* x, std::uint64_t times) final {
    return repeat(out, x, times, nullptr, Carrying::watched);
  }

  double squareSampled(double* out, const double* x, std::uint64_t times) final {
    return repeat(out, x, times, nullptr, Carrying::unwatched);
  }

  double squareAndScale(double* out, const double* x, std::uint64_t times,
                        const std::uint32_t* multipliers) final {
    return repeat(out, x, times, multipliers, Carrying::watched);
  }

  double squareAndScaleSampled(double* out, const double* x, std::uint64_t times,
                               const std::uint32_t* multipliers) final {
    return repeat(out, x, times, multipliers, Carrying::unwatched);
  }

  void add(double* out, const double* a, const double* b) final { combine(out, a, b, 1); }
  void subtract(double* out, const double* a, const double* b) final { combine(out, a, b, -1); }

 private:
  /// a + sign · b
  virtual void combine(double* out, const double* a, const double* b, double sign) = 0;
  virtual void startSquaring(const double* x) = 0;
  /// The last squaring of a run has `Carrying::toWords`.
  virtual double squareOnce(std::uint32_t multiplier, Carrying carrying) = 0;
  virtual void finishSquaring(double* out) = 0;

  double repeat(double* out, const double* x, std::uint64_t times, const std::uint32_t* multipliers,
                Carrying between) {
    startSquaring(x);
    double worst = 0;
    for (std::uint64_t step = 0; step < times; step++) {
      const std::uint32_t multiplier = multipliers == nullptr ? 1 : multipliers[step];
      worst = std::max(worst, squareOnce(multiplier, step + 1 < times ? between : Carrying::toWords));
      // No one will use the result.
      if (worst > kRoundOffLimit) return worst;
    }
    finishSquaring(out);
    return worst;
  }
};

}  // namespace prothgrid::PROTHGRID_ISA::passes
