// Small transforms, in registers.
#pragma once

#include <cstddef>
#include <type_traits>

#include "simd/vector.hpp"
#include "single/tables.hpp"

namespace prothgrid::PROTHGRID_ISA::passes {

using namespace single;

inline constexpr Machine kMachine{kLanes, kRegisters, kFused};

/// A complex number in each lane.
struct Point {
  Vec re;
  Vec im;
};

PROTHGRID_INLINE Point operator+(Point a, Point b) { return {a.re + b.re, a.im + b.im}; }
PROTHGRID_INLINE Point operator-(Point a, Point b) { return {a.re - b.re, a.im - b.im}; }
PROTHGRID_INLINE Point operator*(Point a, Vec b) { return {a.re * b, a.im * b}; }
PROTHGRID_INLINE Point operator*(Point a, Point b) {
  return {negMulAdd(a.im, b.im, a.re * b.re), mulAdd(a.re, b.im, a.im * b.re)};
}
PROTHGRID_INLINE Point timesConjugate(Point a, Point b) {
  return {mulAdd(a.im, b.im, a.re * b.re), negMulAdd(a.re, b.im, a.im * b.re)};
}
/// sum + a·b
PROTHGRID_INLINE Point addProduct(Point sum, Point a, Point b) {
  return {mulAdd(a.re, b.re, negMulAdd(a.im, b.im, sum.re)), mulAdd(a.im, b.re, mulAdd(a.re, b.im, sum.im))};
}
PROTHGRID_INLINE Point addProduct(Point sum, Point a, double b) {
  return {mulAdd(a.re, broadcast(b), sum.re), mulAdd(a.im, broadcast(b), sum.im)};
}
/// a + ib and a − ib
PROTHGRID_INLINE Point plusI(Point a, Point b) { return {a.re - b.im, a.im + b.re}; }
PROTHGRID_INLINE Point minusI(Point a, Point b) { return {a.re + b.im, a.im - b.re}; }

PROTHGRID_INLINE Point spread(const Root& root) { return {broadcast(root.re), broadcast(root.im)}; }

/// Holds a value in a register. Left alone, GCC loads it anew for each instruction that uses it.
PROTHGRID_INLINE Vec held(Vec x) {
#if defined(PROTHGRID_TARGET_AVX512) || defined(PROTHGRID_TARGET_AVX2)
  __asm__("" : "+v"(x));
#endif
  return x;
}

// Field by field: a copy of the whole structure may be made through memory, in narrower pieces.
PROTHGRID_INLINE Point get(const Point& from) { return {from.re, from.im}; }
PROTHGRID_INLINE void put(Point& to, Point x) {
  to.re = x.re;
  to.im = x.im;
}

/// exp(2πij / P), for P = 5 and 7.
template <std::size_t P>
constexpr Root oddRoot(std::size_t j) {
  constexpr Root kFifths[] = {{0.30901699437494742410, 0.95105651629515357212},
                              {-0.80901699437494742410, 0.58778525229247312917}};
  constexpr Root kSevenths[] = {{0.62348980185873353053, 0.78183148246802980871},
                                {-0.22252093395631440429, 0.97492791218182360702},
                                {-0.90096886790241912624, 0.43388373911755812048}};
  const bool mirrored = 2 * (j % P) > P;
  const Root root = (P == 5 ? kFifths : kSevenths)[(mirrored ? P - j % P : j % P) - 1];
  return {root.re, mirrored ? -root.im : root.im};
}

/// x[f] ← Σ x[j] · exp(2πijf / P)
template <std::size_t P>
PROTHGRID_INLINE void dft(Point* x) {
  if constexpr (P == 2) {
    const Point sum = x[0] + x[1];
    x[1] = x[0] - x[1];
    x[0] = sum;
  } else if constexpr (P == 3) {
    const Vec sine = broadcast(0.86602540378443864676);
    const Point sum = x[1] + x[2];
    const Point gap = x[1] - x[2];
    const Point mean = addProduct(x[0], sum, -0.5);
    x[0] = x[0] + sum;
    x[1] = {negMulAdd(gap.im, sine, mean.re), mulAdd(gap.re, sine, mean.im)};
    x[2] = {mulAdd(gap.im, sine, mean.re), negMulAdd(gap.re, sine, mean.im)};
  } else if constexpr (P == 4) {
    const Point evenSum = x[0] + x[2];
    const Point evenGap = x[0] - x[2];
    const Point oddSum = x[1] + x[3];
    const Point oddGap = x[1] - x[3];
    x[0] = evenSum + oddSum;
    x[2] = evenSum - oddSum;
    x[1] = plusI(evenGap, oddGap);
    x[3] = minusI(evenGap, oddGap);
  } else if constexpr (P == 6) {
    // 2 and 3 are coprime, so no twiddles come between them.
    Point sums[] = {x[0] + x[3], x[4] + x[1], x[2] + x[5]};
    Point gaps[] = {x[0] - x[3], x[4] - x[1], x[2] - x[5]};
    dft<3>(sums);
    dft<3>(gaps);
    x[0] = sums[0];
    x[1] = gaps[2];
    x[2] = sums[1];
    x[3] = gaps[0];
    x[4] = sums[2];
    x[5] = gaps[1];
  } else if constexpr (P == 8) {
    constexpr double kRootHalf = 0.70710678118654752440;
    Point even[] = {x[0], x[2], x[4], x[6]};
    Point odd[] = {x[1], x[3], x[5], x[7]};
    dft<4>(even);
    dft<4>(odd);
    x[0] = even[0] + odd[0];
    x[4] = even[0] - odd[0];
    x[2] = plusI(even[2], odd[2]);
    x[6] = minusI(even[2], odd[2]);
    const Point first = plusI(odd[1], odd[1]);
    x[1] = addProduct(even[1], first, kRootHalf);
    x[5] = addProduct(even[1], first, -kRootHalf);
    const Point third = minusI(odd[3], odd[3]);
    x[3] = addProduct(even[3], third, -kRootHalf);
    x[7] = addProduct(even[3], third, kRootHalf);
  } else {
    static_assert(P == 5 || P == 7);
    const Point first = x[0];
    Point sums[P / 2];
    Point gaps[P / 2];
    PROTHGRID_UNROLL
    for (std::size_t j = 1; j <= P / 2; j++) {
      sums[j - 1] = x[j] + x[P - j];
      gaps[j - 1] = x[j] - x[P - j];
      x[0] = x[0] + sums[j - 1];
    }
    PROTHGRID_UNROLL
    for (std::size_t f = 1; f <= P / 2; f++) {
      Point cosines = addProduct(first, sums[0], oddRoot<P>(f).re);
      Point sines = gaps[0] * broadcast(oddRoot<P>(f).im);
      PROTHGRID_UNROLL
      for (std::size_t j = 2; j <= P / 2; j++) {
        cosines = addProduct(cosines, sums[j - 1], oddRoot<P>(j * f).re);
        sines = addProduct(sines, gaps[j - 1], oddRoot<P>(j * f).im);
      }
      x[f] = plusI(cosines, sines);
      x[P - f] = minusI(cosines, sines);
    }
  }
}

/// The inverse of `dft`, times P: the same outputs in the opposite order.
template <std::size_t P>
PROTHGRID_INLINE void inverseDft(Point* x) {
  dft<P>(x);
  PROTHGRID_UNROLL
  for (std::size_t f = 1; 2 * f < P; f++) {
    const Point low = x[f];
    x[f] = x[P - f];
    x[P - f] = low;
  }
}

/// One butterfly of a `Step`, or its inverse, with ζ^j = twiddles[j − 1].
template <std::size_t P, bool kInverse>
PROTHGRID_INLINE void butterfly(Point* x, const Point* twiddles) {
  if constexpr (kInverse) inverseDft<P>(x);
  PROTHGRID_UNROLL
  for (std::size_t j = 1; j < P; j++) {
    x[j] = kInverse ? timesConjugate(x[j], get(twiddles[j - 1])) : x[j] * get(twiddles[j - 1]);
  }
  if constexpr (!kInverse) dft<P>(x);
}

template <std::size_t P>
PROTHGRID_INLINE void gather(Point* x, const Point* from, std::size_t stride) {
  PROTHGRID_UNROLL
  for (std::size_t j = 0; j < P; j++) x[j] = {held(from[j * stride].re), held(from[j * stride].im)};
}

template <std::size_t P>
PROTHGRID_INLINE void scatter(Point* to, std::size_t stride, const Point* x) {
  PROTHGRID_UNROLL
  for (std::size_t j = 0; j < P; j++) put(to[j * stride], x[j]);
}

template <std::size_t P, bool kInverse>
PROTHGRID_INLINE void butterflyInPlace(Point* data, std::size_t stride, const Point* twiddles) {
  Point x[P];
  gather<P>(x, data, stride);
  butterfly<P, kInverse>(x, twiddles);
  scatter<P>(data, stride, x);
}

/// Calls visit with the radix as a constant.
template <typename Visit>
PROTHGRID_INLINE void withRadix(unsigned radix, Visit&& visit) {
  switch (radix) {
    case 2:
      return visit(std::integral_constant<std::size_t, 2>{});
    case 3:
      return visit(std::integral_constant<std::size_t, 3>{});
    case 4:
      return visit(std::integral_constant<std::size_t, 4>{});
    case 5:
      return visit(std::integral_constant<std::size_t, 5>{});
    case 6:
      return visit(std::integral_constant<std::size_t, 6>{});
    case 7:
      return visit(std::integral_constant<std::size_t, 7>{});
    default:
      return visit(std::integral_constant<std::size_t, 8>{});
  }
}

/// Asks for a point that is `distance` bytes on, which may be past the end of the data.
template <int kLocality>
PROTHGRID_INLINE void prefetch(const Point* from, std::size_t distance) {
  PROTHGRID_UNROLL
  for (std::size_t line = 0; line < sizeof(Point); line += kAlignment) {
    const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(from) + distance + line;
    __builtin_prefetch(reinterpret_cast<const void*>(address), 0, kLocality);
  }
}

}  // namespace prothgrid::PROTHGRID_ISA::passes
