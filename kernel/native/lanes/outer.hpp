// The outermost pass of a weighted transform, which the carries are fused with. It sees the words as 2·Radix
// rows, and gives each row its part of the weights.
#pragma once

#include <type_traits>

#include "lanes/positions.hpp"
#include "lanes/real.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {

inline DoubleDouble rowWeight(const lanes::Positions& at, std::size_t first) {
  return at.weightAt(at.floorOf(first), first);
}

/// Where a column keeps a word while it waits for its carry.
template <std::size_t Radix>
PROTHGRID_INLINE Vec& wordIn(const Column<Radix>& points, std::size_t row) {
  Complex& point = points[row % Radix];
  return row < Radix ? point.re : point.im;
}

/// For c = 1.
template <std::size_t Radix>
class RightAnglePass {
 public:
  void set(std::size_t lane, const lanes::Positions& at, std::size_t columns) {
    for (std::size_t r = 0; r < Radix; r++) {
      const auto [cos, sin] = rotationOf(r, 4 * Radix);
      const DoubleDouble reWeight = rowWeight(at, r * columns);
      const DoubleDouble imWeight = rowWeight(at, (Radix + r) * columns);
      forward_[r].set(lane, cos * reWeight, -sin * imWeight, sin * reWeight, cos * imWeight);
      backward_[r].set(lane, cos / reWeight, sin / reWeight, -sin / imWeight, cos / imWeight);
    }
  }

  /// Undoes the pass for one column, and gives visit(row, word) each word, still with the column's weight.
  /// The flag says whether the points have been through a convolution.
  template <typename Visit>
  PROTHGRID_INLINE void undo(const Column<Radix>& points, bool /*isProduct*/, Visit visit) const {
    inverseDft<Radix>(points, [&](std::size_t r, Complex z) PROTHGRID_LAMBDA {
      z = backward_[r].times(z, r == 0);
      visit(r, z.re);
      visit(Radix + r, z.im);
    });
  }

  /// Does the pass for one column, whose words, with the column's weight, are word(row).
  template <typename GetWord>
  PROTHGRID_INLINE void apply(const Column<Radix>& points, GetWord word) const {
    dft<Radix>(
        [&](std::size_t r) PROTHGRID_LAMBDA {
          return forward_[r].times({word(r), word(Radix + r)}, r == 0);
        },
        points);
  }

 private:
  /// A twiddle, times the weights of the two rows that its real and imaginary parts belong to.
  struct Matrix {
    Vec reFromRe;
    Vec reFromIm;
    Vec imFromRe;
    Vec imFromIm;

    void set(std::size_t lane, DoubleDouble a, DoubleDouble b, DoubleDouble c, DoubleDouble d) {
      reFromRe[lane] = a.high;
      reFromIm[lane] = b.high;
      imFromRe[lane] = c.high;
      imFromIm[lane] = d.high;
    }

    /// The first twiddle is 1, and so is the weight of the first row.
    PROTHGRID_INLINE Complex times(Complex z, bool first) const {
      if (first) return {z.re, z.im * imFromIm};
      return {mulAdd(z.im, reFromIm, z.re * reFromRe), mulAdd(z.im, imFromIm, z.re * imFromRe)};
    }
  };

  Matrix forward_[Radix]{};
  Matrix backward_[Radix]{};
};

/// The same for c = −1.
template <std::size_t Radix>
class CyclicPass {
 public:
  void set(std::size_t lane, const lanes::Positions& at, std::size_t columns) {
    for (std::size_t row = 0; row < 2 * Radix; row++) {
      const DoubleDouble weight = rowWeight(at, row * columns);
      weights_[row][lane] = weight.high;
      unweights_[row][lane] = (1 / weight).high;
    }
  }

  template <typename Visit>
  PROTHGRID_INLINE void undo(const Column<Radix>& points, bool isProduct, Visit visit) const {
    undoOutermostReal(points, isProduct, [&](std::size_t r, Complex z) PROTHGRID_LAMBDA {
      visit(r, r == 0 ? z.re : z.re * unweights_[r]);
      visit(Radix + r, z.im * unweights_[Radix + r]);
    });
  }

  template <typename GetWord>
  PROTHGRID_INLINE void apply(const Column<Radix>& points, GetWord word) const {
    realDft<Radix>(
        [&](std::size_t r) PROTHGRID_LAMBDA {
          const Vec lower = r == 0 ? word(0) : word(r) * weights_[r];
          const Vec upper = word(Radix + r);
          return Complex{mulAdd(upper, weights_[Radix + r], lower),
                         negMulAdd(upper, weights_[Radix + r], lower)};
        },
        points);
  }

 private:
  Vec weights_[2 * Radix]{};
  Vec unweights_[2 * Radix]{};
};

template <std::size_t Radix, bool Cyclic>
using OuterPass = std::conditional_t<Cyclic, CyclicPass<Radix>, RightAnglePass<Radix>>;

/// A Weighted<Radix, Cyclic> for the shape. Only 32 registers hold radix 8.
template <template <std::size_t, bool> class Weighted, std::size_t Radix = kRegisters >= 32 ? 8 : 4>
std::unique_ptr<Transform> makeWithOuterPass(const std::vector<Form>& forms, const lanes::Shape& shape) {
  if constexpr (Radix == 8) {
    if (shape.length->radices[0] != 8) return makeWithOuterPass<Weighted, 4>(forms, shape);
  }
  if (shape.cyclic) return std::make_unique<Weighted<Radix, true>>(forms, shape);
  return std::make_unique<Weighted<Radix, false>>(forms, shape);
}

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
