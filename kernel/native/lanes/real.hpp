// The butterflies of a real block, which a cyclic transform has at the start of each pass (see schedule.hpp).
//
// Row j holds u_j + i·v_j, the coefficients of polynomials modulo y^R − 1 and y^R + 1. With ζ = e^(πi/R), let
// X_s be u(ζ^s) for even s and v(ζ^s) for odd s. Row s becomes X_s, and row 0 the two that are real, X_0 and
// X_R. The other values are conjugates of these.
#pragma once

#include "lanes/butterflies.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {

/// cos(π·j/parts).
constexpr double cosOfPart(std::size_t j, std::size_t parts) {
  j %= 2 * parts;
  if (j > parts) return cosOfPart(2 * parts - j, parts);
  if (2 * j >= parts) return 2 * j == parts ? 0 : -cosOfPart(parts - j, parts);
  const DoubleDouble angle = DoubleDouble{0x1.921fb54442d18p1, 0x1.1a62633145c07p-53} *
                             static_cast<double>(j) / static_cast<double>(parts);
  DoubleDouble sum = 1;
  for (double power = 28; power > 0; power -= 2) sum = 1 - sum * angle * angle / (power * (power - 1));
  return sum.high;
}

/// The powers of ζ.
template <std::size_t Radix>
struct HalfTurns {
  constexpr HalfTurns() {
    for (std::size_t j = 0; j < 2 * Radix; j++) {
      cos[j] = cosOfPart(j, Radix);
      sin[j] = cosOfPart(2 * j + 3 * Radix, 2 * Radix);
    }
  }

  double cos[2 * Radix] = {};
  double sin[2 * Radix] = {};
};

template <std::size_t Radix>
inline constexpr HalfTurns<Radix> kHalfTurns;

/// A sum of multiples. Once its loops are unrolled, factors of 0 and ±1 cost no product.
class Combination {
 public:
  PROTHGRID_INLINE void add(double factor, Vec x) {
    if (factor == 0) return;
    if (empty_) {
      value_ = factor == 1 ? x : x * factor;
    } else {
      value_ = factor == 1 ? value_ + x : factor == -1 ? value_ - x : mulAdd(x, broadcast(factor), value_);
    }
    empty_ = false;
  }

  PROTHGRID_INLINE Vec value() const { return value_; }

 private:
  Vec value_{};
  bool empty_ = true;
};

/// All rows are read before the first is put.
template <std::size_t Radix, typename Get, typename Put>
PROTHGRID_INLINE void realDft(Get get, Put put) {
  // Rows j and Radix − j meet conjugate powers of ζ.
  Pair pairs[Radix / 2 + 1];
  PROTHGRID_UNROLL
  for (std::size_t j = 0; j <= Radix / 2; j++) {
    const Complex row = get(j);
    pairs[j] = 2 * j % Radix == 0 ? Pair{row, row} : pairOf(row, get(Radix - j));
  }
  const auto valueAt = [&](std::size_t s) PROTHGRID_LAMBDA {
    Combination re;
    Combination im;
    PROTHGRID_UNROLL
    for (std::size_t term = 0; term <= Radix / 2; term++) {
      // The middle row comes second, so that values share their first sum.
      const std::size_t j = term == 0 ? 0 : Radix / 2 + 1 - term;
      re.add(kHalfTurns<Radix>.cos[s * j % (2 * Radix)],
             s % 2 == 0 ? pairs[j].sum.re : pairs[j].difference.im);
      im.add(kHalfTurns<Radix>.sin[s * j % (2 * Radix)],
             s % 2 == 0 ? pairs[j].difference.re : pairs[j].sum.im);
    }
    return Complex{re.value(), im.value()};
  };
  put(0, Complex{valueAt(0).re, valueAt(Radix).re});
  PROTHGRID_UNROLL
  for (std::size_t s = 1; s < Radix; s++) put(s, valueAt(s));
}

/// The transpose. Given half of row 0 and all of the others, it is Radix/2 times the inverse.
template <std::size_t Radix, typename Get, typename Put>
PROTHGRID_INLINE void inverseRealDft(Get get, Put put) {
  Complex values[Radix + 1];
  PROTHGRID_UNROLL
  for (std::size_t s = 0; s < Radix; s++) values[s] = get(s);
  values[Radix] = {values[0].im, Vec{}};
  PROTHGRID_UNROLL
  for (std::size_t j = 0; j <= Radix / 2; j++) {
    Combination cosines[2];
    Combination sines[2];
    const bool paired = 2 * j % Radix != 0;
    PROTHGRID_UNROLL
    for (std::size_t term = 0; term <= Radix; term++) {
      const std::size_t s = term < 2 ? term * Radix : term - 1;
      cosines[s % 2].add(kHalfTurns<Radix>.cos[s * j % (2 * Radix)], values[s].re);
      (paired ? sines : cosines)[s % 2].add(kHalfTurns<Radix>.sin[s * j % (2 * Radix)], values[s].im);
    }
    const Complex even{cosines[0].value(), cosines[1].value()};
    const Complex odd{sines[0].value(), sines[1].value()};
    put(j, paired ? even + odd : even);
    if (paired) put(Radix - j, Complex{even.re - odd.re, odd.im - even.im});
  }
}

/// The lower and upper halves of a polynomial, as its remainders modulo x^half ∓ 1; and twice the inverse.
PROTHGRID_INLINE Complex foldHalves(Complex z) { return {z.re + z.im, z.re - z.im}; }

/// Gives put(r, z) Radix times the lower and upper words of an outermost column. A convolution halves the
/// real block; points that have not been through one are halved here.
template <std::size_t Radix, typename Put>
PROTHGRID_INLINE void undoOutermostReal(const Column<Radix>& points, bool isProduct, Put put) {
  const Vec share = broadcast(isProduct ? 1 : 0.5);
  inverseRealDft<Radix>([&](std::size_t s)
                            PROTHGRID_LAMBDA { return s == 0 ? points(0) * share : points(s); },
                        [&](std::size_t r, Complex z) PROTHGRID_LAMBDA { put(r, foldHalves(z)); });
}

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
