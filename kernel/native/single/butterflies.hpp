// Small transforms, in registers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "lanes/butterflies.hpp"
#include "simd/vector.hpp"
#include "single/tables.hpp"

namespace prothgrid::PROTHGRID_ISA::passes {

using namespace single;

inline constexpr Machine kMachine{kLanes, kRegisters, kFused};

/// A complex number in each lane.
using Point = lanewise::Complex;

PROTHGRID_INLINE Point operator*(Point a, Point b) { return lanewise::turn(a, b.re, b.im); }
PROTHGRID_INLINE Point timesConjugate(Point a, Point b) { return lanewise::turnBack(a, b.re, b.im); }

/// sum + a·b
PROTHGRID_INLINE Point addProduct(Point sum, Point a, Point b) {
  return {mulAdd(a.re, b.re, negMulAdd(a.im, b.im, sum.re)), mulAdd(a.im, b.re, mulAdd(a.re, b.im, sum.im))};
}
PROTHGRID_INLINE Point spread(const Root& root) { return {broadcast(root.re), broadcast(root.im)}; }

/// Holds a value in a register. Left alone, GCC loads it anew for each instruction that uses it.
PROTHGRID_INLINE Vec held(Vec x) {
#if defined(PROTHGRID_TARGET_AVX512) || defined(PROTHGRID_TARGET_AVX2)
  __asm__("" : "+v"(x));
#endif
  return x;
}

// Field by field: a copy of the whole structure may be made through memory, in narrower pieces.
PROTHGRID_INLINE Point copyOf(const Point& from) { return {from.re, from.im}; }

/// The points of a butterfly in memory.
PROTHGRID_INLINE auto from(const Point* first, std::size_t stride) {
  return [=](std::size_t j) PROTHGRID_LAMBDA {
    return Point{held(first[j * stride].re), held(first[j * stride].im)};
  };
}

PROTHGRID_INLINE auto into(Point* first, std::size_t stride = 1) {
  return [=](std::size_t j, Point x) PROTHGRID_LAMBDA {
    first[j * stride].re = x.re;
    first[j * stride].im = x.im;
  };
}

/// The points of a butterfly in registers.
PROTHGRID_INLINE auto from(const Point* x) {
  return [=](std::size_t j) PROTHGRID_LAMBDA { return copyOf(x[j]); };
}

/// put(f, Σ get(j) · exp(2πijf / P)). Every point is read, once, before the first is put.
template <std::size_t P, typename Get, typename Put>
PROTHGRID_INLINE void smallDft(Get get, Put put) {
  if constexpr (P == 2) {
    const lanewise::Pair both = lanewise::pairOf(get(0), get(1));
    put(0, both.sum);
    put(1, both.difference);
  } else {
    lanewise::dft<P>(get, put);
  }
}

/// One butterfly of a `Step`, or P times its inverse, with ζ^j = twiddles[j − 1].
template <std::size_t P, bool kInverse, typename Get, typename Put>
PROTHGRID_INLINE void butterfly(const Point* twiddles, Get get, Put put) {
  if constexpr (kInverse) {
    smallDft<P>(get, [&](std::size_t f, Point x) PROTHGRID_LAMBDA {
      put((P - f) % P, f == 0 ? x : timesConjugate(x, copyOf(twiddles[P - f - 1])));
    });
  } else {
    const auto turned = [&](std::size_t j)
                            PROTHGRID_LAMBDA { return j == 0 ? get(0) : get(j) * copyOf(twiddles[j - 1]); };
    smallDft<P>(turned, put);
  }
}

template <std::size_t P, bool kInverse>
PROTHGRID_INLINE void butterflyInPlace(Point* data, std::size_t stride, const Point* twiddles) {
  butterfly<P, kInverse>(twiddles, from(data, stride), into(data, stride));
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
template <bool kIntoFirstCache>
PROTHGRID_INLINE void prefetch(const Point* point, std::size_t distance) {
  PROTHGRID_UNROLL
  for (std::size_t line = 0; line < sizeof(Point); line += kAlignment) {
    const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(point) + distance + line;
    __builtin_prefetch(reinterpret_cast<const void*>(address), 0, kIntoFirstCache ? 3 : 2);
  }
}

}  // namespace prothgrid::PROTHGRID_ISA::passes
