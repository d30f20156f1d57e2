// The innermost level of a convolution, done directly: a block is split only as far as pairs modulo
// x² − φ·i^r.
#pragma once

#include "lanes/butterflies.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {

/// sum + x·y, or sum − x·y.
template <bool Negated>
PROTHGRID_INLINE Vec accumulate(Vec sum, Vec x, Vec y) {
  return Negated ? negMulAdd(x, y, sum) : mulAdd(x, y, sum);
}

/// Squares a + b·x modulo x² − φ·i^Quarters.
template <std::size_t Quarters>
PROTHGRID_INLINE void squarePair(Complex& a, Complex& b, Complex phi, Complex twicePhi) {
  constexpr bool kSwapped = Quarters % 2 == 1;
  constexpr bool kCosNegated = Quarters == 1 || Quarters == 2;
  constexpr bool kSinNegated = Quarters >= 2;
  const Complex root = kSwapped ? Complex{phi.im, phi.re} : phi;
  const Complex twiceRoot = kSwapped ? Complex{twicePhi.im, twicePhi.re} : twicePhi;
  const Complex twiceA = a + a;
  const Complex product = turn(twiceA, b.re, b.im);
  const Vec re = negMulAdd(b.im, b.im, b.re * b.re);
  const Vec halfIm = b.re * b.im;
  const Complex square{negMulAdd(a.im, a.im, a.re * a.re), twiceA.re * a.im};
  a = {accumulate<!kSinNegated>(accumulate<kCosNegated>(square.re, root.re, re), twiceRoot.im, halfIm),
       accumulate<kCosNegated>(accumulate<kSinNegated>(square.im, root.im, re), twiceRoot.re, halfIm)};
  b = product;
}

/// A block of 2·Count points modulo x^(2·Count) − φ^Count, as Count pairs. The way back gains a factor Count.
template <std::size_t Count>
class Pairs {
 public:
  /// twiddle(0) is 2φ, and twiddle(r) is φ^r from r = 1 on.
  template <typename GetTwiddle, typename Get>
  PROTHGRID_INLINE Pairs(GetTwiddle twiddle, Get get) {
    PROTHGRID_UNROLL
    for (std::size_t half = 0; half < 2; half++) {
      dft<Count>(
          [&](std::size_t r) PROTHGRID_LAMBDA {
            return r == 0 ? get(half) : turn(get(2 * r + half), twiddle(r).re, twiddle(r).im);
          },
          [&](std::size_t s, Complex z) PROTHGRID_LAMBDA { halves_[half][s] = z; });
    }
  }

  template <typename GetTwiddle>
  PROTHGRID_INLINE void square(GetTwiddle twiddle) {
    squarePair<0>(halves_[0][0], halves_[1][0], twiddle(1), twiddle(0));
    squarePair<2>(halves_[0][Count / 2], halves_[1][Count / 2], twiddle(1), twiddle(0));
    if constexpr (Count == 4) {
      squarePair<1>(halves_[0][1], halves_[1][1], twiddle(1), twiddle(0));
      squarePair<3>(halves_[0][3], halves_[1][3], twiddle(1), twiddle(0));
    }
  }

  template <typename GetTwiddle>
  PROTHGRID_INLINE void multiply(GetTwiddle twiddle, const Pairs& other) {
    const auto times = [](Complex x, Complex y) PROTHGRID_LAMBDA { return turn(x, y.re, y.im); };
    Complex root = twiddle(1);
    PROTHGRID_UNROLL
    for (std::size_t s = 0; s < Count; s++) {
      const Complex a = halves_[0][s];
      const Complex b = halves_[1][s];
      halves_[0][s] = times(a, other.halves_[0][s]) + times(times(b, other.halves_[1][s]), root);
      halves_[1][s] = times(a, other.halves_[1][s]) + times(b, other.halves_[0][s]);
      root = Count == 4 ? Complex{-root.im, root.re} : Complex{-root.re, -root.im};
    }
  }

  template <typename GetTwiddle, typename Put>
  PROTHGRID_INLINE void join(GetTwiddle twiddle, Put put) const {
    PROTHGRID_UNROLL
    for (std::size_t half = 0; half < 2; half++) {
      inverseDft<Count>([&](std::size_t s) PROTHGRID_LAMBDA { return halves_[half][s]; },
                        [&](std::size_t r, Complex z) PROTHGRID_LAMBDA {
                          put(2 * r + half, r == 0 ? z : turnBack(z, twiddle(r).re, twiddle(r).im));
                        });
    }
  }

 private:
  Complex halves_[2][Count];
};

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
