// Small transforms, in registers. On a core that runs two threads, loads and copies take time from the
// arithmetic, so most operands are read by the instruction that uses them: see simd/operands.hpp.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "lanes/butterflies.hpp"
#include "simd/operands.hpp"
#include "single/tables.hpp"

namespace prothgrid::PROTHGRID_ISA::passes {

using namespace single;

inline constexpr Machine kMachine{kLanes, kRegisters, kFused};
static_assert(kBroadcastsOperands == (kMachine.copies() == 1));

/// A complex number in each lane.
using Point = lanewise::Complex;

PROTHGRID_INLINE Point operator*(Point a, Point b) { return lanewise::turn(a, b.re, b.im); }

/// sum + a·b
PROTHGRID_INLINE Point addProduct(Point sum, Point a, Point b) {
  return {mulAdd(a.re, b.re, negMulAdd(a.im, b.im, sum.re)), mulAdd(a.im, b.re, mulAdd(a.re, b.im, sum.im))};
}

using lanewise::read;
using lanewise::write;

template <typename Indices>
struct ForEach;

template <std::size_t... kIndices>
struct ForEach<std::index_sequence<kIndices...>> {
  template <typename Visit>
  PROTHGRID_INLINE void operator()([[maybe_unused]] Visit&& visit) const {
    (visit(std::integral_constant<std::size_t, kIndices>{}), ...);
  }
};

/// Calls visit with each constant below kCount. Unlike an unrolled loop, this lets the compiler see early
/// enough that an array can live in registers. It is an object, since a function would need a second one for
/// the indices, and GCC optimizes all that is inlined anew at each level.
template <std::size_t kCount>
inline constexpr ForEach<std::make_index_sequence<kCount>> forEachBelow{};

/// A Point in memory or, if its parts are doubles, a Root.
template <typename Part>
struct Stored {
  Operand<Part> re;
  Operand<Part> im;

  PROTHGRID_INLINE Point load() const { return {loadAt(re), loadAt(im)}; }
  PROTHGRID_INLINE void store(Point x) const {
    storeAt(re, x.re);
    storeAt(im, x.im);
  }
};

/// Complex numbers in memory, `stride` bytes apart, from the one that is `first` numbers past a cursor.
template <typename Part = Vec>
struct Series {
  Cursor& cursor;
  std::size_t stride = 2 * sizeof(Part);
  std::size_t first = 0;

  PROTHGRID_INLINE Stored<Part> operator[](std::size_t j) const {
    const std::size_t shift = 2 * sizeof(Part) * first;
    return {cursor.at<Part>(j * stride, shift), cursor.at<Part>(j * stride, shift + sizeof(Part))};
  }
};

PROTHGRID_INLINE Point read(const Stored<Vec>& from) { return from.load(); }

using Points = Series<Vec>;
using Roots = Series<double>;

/// a·b.re. A processor loads only two vectors in a cycle, so of a product's two stored parts, this one is
/// loaded once and the other for each use. That was quicker than either extreme.
PROTHGRID_INLINE Point timesRealPart(Point a, const Stored<Vec>& b) { return a * loadAt(b.re); }

PROTHGRID_INLINE Point timesRealPart(Point a, const Stored<double>& b) {
  return {multiplyAt(a.re, b.re), multiplyAt(a.im, b.re)};
}

template <typename Part>
PROTHGRID_INLINE Point operator*(Point a, const Stored<Part>& b) {
  const Point direct = timesRealPart(a, b);
  return {negMulAddAt(a.im, b.im, direct.re), mulAddAt(a.re, b.im, direct.im)};
}

template <typename Part>
PROTHGRID_INLINE Point timesConjugate(Point a, const Stored<Part>& b) {
  const Point direct = timesRealPart(a, b);
  return {mulAddAt(a.im, b.im, direct.re), negMulAddAt(a.re, b.im, direct.im)};
}

PROTHGRID_INLINE Point addProduct(Point sum, Point a, const Stored<Vec>& b) {
  const Point direct = {mulAddAt(a.re, b.re, sum.re), mulAddAt(a.im, b.re, sum.im)};
  return {negMulAddAt(a.im, b.im, direct.re), mulAddAt(a.re, b.im, direct.im)};
}

PROTHGRID_INLINE Point timesConjugate(Point a, const Point& b) { return lanewise::turnBack(a, b.re, b.im); }

/// Of two factors, one is in registers.
PROTHGRID_INLINE Point product(const Stored<Vec>& x, const Point& twiddle) { return read(twiddle) * x; }

template <typename Part>
PROTHGRID_INLINE Point product(const Stored<Vec>& x, const Stored<Part>& twiddle) {
  return x.load() * twiddle;
}

/// root · (1 + δ)
PROTHGRID_INLINE Point corrected(const Stored<double>& root, const Stored<Vec>& delta) {
  if constexpr (kBroadcastsOperands) {
    const Point change = delta.load() * root;
    return {addAt(change.re, root.re), addAt(change.im, root.im)};
  } else {
    const Point spread = root.load();
    return spread + spread * delta;
  }
}

/// a + b and a − b
PROTHGRID_INLINE lanewise::Pair pairOf(const Stored<Vec>& a, const Stored<Vec>& b) {
  const Vec re = loadAt(a.re);
  const Vec sumRe = addAt(re, b.re);
  const Vec differenceRe = subtractAt(re, b.re);
  const Vec im = loadAt(a.im);
  const Vec sumIm = addAt(im, b.im);
  return {{sumRe, sumIm}, {differenceRe, subtractAt(im, b.im)}};
}

/// put(f, Σ x_j · exp(2πijf / P)), where first() is x_0 and pair(j, l) is x_j ± x_l. Every point is read
/// before the first is put. Radices 10 and 12 have two coprime factors, which need no twiddles between them.
template <std::size_t P, typename First, typename MakePair, typename Put>
PROTHGRID_INLINE void pairedDft([[maybe_unused]] First first, MakePair pair, Put put) {
  if constexpr (P <= 8) {
    lanewise::dftOfPairs<P>(first, pair, put);
  } else {
    constexpr std::size_t kEven = P % 4 == 0 ? 4 : 2;
    constexpr std::size_t kOdd = P / kEven;
    Point parts[kEven][kOdd];
    forEachBelow<kOdd>([&](auto a) PROTHGRID_LAMBDA {
      const auto pairInPart = [&](std::size_t b, std::size_t c) PROTHGRID_LAMBDA {
        return pair((kEven * a + kOdd * b) % P, (kEven * a + kOdd * c) % P);
      };
      lanewise::dftOfPairs<kEven>(nullptr, pairInPart,
                                  [&](std::size_t f, Point y) PROTHGRID_LAMBDA { write(parts[f][a], y); });
    });
    forEachBelow<kEven>([&](auto f) PROTHGRID_LAMBDA {
      // The output that is f modulo kEven and g modulo kOdd.
      constexpr std::size_t kOneModuloEven = kOdd * kOdd % P;
      constexpr std::size_t kOneModuloOdd = P + 1 - kOneModuloEven;
      const auto putPart = [&](std::size_t g, Point y)
                               PROTHGRID_LAMBDA { put((kOneModuloEven * f + kOneModuloOdd * g) % P, y); };
      lanewise::dft<kOdd>([&](std::size_t a) PROTHGRID_LAMBDA { return read(parts[f][a]); }, putPart);
    });
  }
}

/// put(f, Σ get(j) · exp(2πijf / P))
template <std::size_t P, typename Get, typename Put>
PROTHGRID_INLINE void forwardDft(Get get, Put put) {
  const auto pair = [&](std::size_t j, std::size_t l) PROTHGRID_LAMBDA {
    const Point a = get(j);
    return lanewise::pairOf(a, get(l));
  };
  pairedDft<P>([&]() PROTHGRID_LAMBDA { return get(0); }, pair, put);
}

PROTHGRID_INLINE auto into(const Points& out) {
  return [&](std::size_t f, Point y) PROTHGRID_LAMBDA { out[f].store(y); };
}

/// Gives x[j] · twiddles[j − 1].
template <typename Twiddles>
PROTHGRID_INLINE auto turned(const Points& x, const Twiddles& twiddles) {
  return [&](std::size_t j)
             PROTHGRID_LAMBDA { return j == 0 ? x[0].load() : product(x[j], twiddles[j - 1]); };
}

/// P times the inverse of `forwardDft`.
template <std::size_t P, typename Put>
PROTHGRID_INLINE void inverseDft(const Points& x, Put put) {
  pairedDft<P>([&]() PROTHGRID_LAMBDA { return x[0].load(); },
               [&](std::size_t j, std::size_t l) PROTHGRID_LAMBDA { return pairOf(x[j], x[l]); },
               [&](std::size_t f, Point y) PROTHGRID_LAMBDA { put((P - f) % P, y); });
}

/// One butterfly of a `Step` in place, or P times its inverse. Leg j has twiddles[j − 1].
template <std::size_t P, bool kInverse, typename Twiddles>
PROTHGRID_INLINE void butterfly(const Points& x, const Twiddles& twiddles) {
  if constexpr (kInverse) {
    inverseDft<P>(x, [&](std::size_t j, Point y)
                         PROTHGRID_LAMBDA { x[j].store(j == 0 ? y : timesConjugate(y, twiddles[j - 1])); });
  } else {
    forwardDft<P>(turned(x, twiddles), into(x));
  }
}

/// Calls use(points), where points[j] is make(j). They are in registers if they fit beside so many others.
template <std::size_t kCount, std::size_t kOthers, typename Make, typename Use>
PROTHGRID_INLINE void withPoints(Make make, Use use) {
  Point points[kCount];
  forEachBelow<kCount>([&](auto j) PROTHGRID_LAMBDA { write(points[j], make(j)); });
  if constexpr (2 * kCount + kOthers <= kRegisters) {
    use(points);
  } else {
    Cursor cursor(points);
    use(Points{cursor});
  }
}

/// The same, for the twiddles of a butterfly.
template <std::size_t P, typename Make, typename Use>
PROTHGRID_INLINE void withTwiddles(Make make, Use use) {
  withPoints<P - 1, 2 * P>(make, use);
}

/// Calls visit with the one of the constants that `value` equals.
template <std::size_t... kValues, typename Visit>
PROTHGRID_INLINE void withConstant(std::size_t value, Visit&& visit) {
  ((value == kValues ? visit(std::integral_constant<std::size_t, kValues>{}) : void()), ...);
}

template <typename Visit>
PROTHGRID_INLINE void withRadix(unsigned radix, Visit&& visit) {
  withConstant<2, 3, 4, 5, 6, 8, 10, 12>(radix, [&](auto p) PROTHGRID_LAMBDA {
    if constexpr (costsOf(kMachine).steps[p] > 0) visit(p);
  });
}

}  // namespace prothgrid::PROTHGRID_ISA::passes
