// Small transforms of real numbers, for the first block of a cyclic plan: see `Step`.
#pragma once

#include <cstddef>

#include "single/butterflies.hpp"

namespace prothgrid::PROTHGRID_ISA::passes {

/// e^(2πi · numerator / denominator), for the compiler to work out.
constexpr Root turnOf(std::size_t numerator, std::size_t denominator) {
  constexpr DoubleDouble kWholeTurn{0x1.921fb54442d18p2, 0x1.1a62633145c07p-52};
  const DoubleDouble angle =
      kWholeTurn * static_cast<double>(numerator % denominator) / static_cast<double>(denominator);
  Rotation sum{1.0, 0.0};
  for (int term = 48; term > 0; term--) {
    const DoubleDouble factor = angle / static_cast<double>(term);
    sum = {1.0 - sum.sin * factor, sum.cos * factor};
  }
  return {sum.cos.high, sum.sin.high};
}

template <std::size_t kNumerator, std::size_t kDenominator>
inline constexpr Root kTurn = turnOf(kNumerator, kDenominator);

template <std::size_t kNumerator, std::size_t kDenominator>
PROTHGRID_INLINE Point turnPoint() {
  constexpr Root kRoot = kTurn<kNumerator % kDenominator, kDenominator>;
  return {broadcast(kRoot.re), broadcast(kRoot.im)};
}

/// `forwardDft` of points in registers, down to a single one.
template <std::size_t P, typename Put>
PROTHGRID_INLINE void dftOf(const Point* x, Put put) {
  if constexpr (P == 1) {
    put(0, read(x[0]));
  } else {
    forwardDft<P>([&](std::size_t j) PROTHGRID_LAMBDA { return read(x[j]); }, put);
  }
}

/// Takes 2P real numbers. Part 0 is the sum of the even ones, plus i times that of the odd ones. Part f > 0
/// is Σ x_j · exp(2πij · realFrequency(P, f) / 2P).
template <std::size_t P, typename Put>
PROTHGRID_INLINE void realDft(const Vec* x, Put put) {
  if constexpr (P == 1) {
    put(0, Point{x[0], x[1]});
  } else {
    Vec sums[P];
    Vec differences[P];
    forEachBelow<P>([&](auto j) PROTHGRID_LAMBDA {
      sums[j] = x[j] + x[j + P];
      differences[j] = x[j] - x[j + P];
    });
    if constexpr (P % 2 == 0) {
      constexpr std::size_t kHalf = P / 2;
      realDft<kHalf>(sums, put);
      Point turned[kHalf];
      forEachBelow<kHalf>([&](auto j) PROTHGRID_LAMBDA {
        const Point z{differences[j], differences[j + kHalf]};
        write(turned[j], j == 0 ? z : z * turnPoint<j, 2 * P>());
      });
      dftOf<kHalf>(turned, [&](std::size_t f, Point y) PROTHGRID_LAMBDA { put(kHalf + f, y); });
    } else {
      Point total{x[0], x[1]};
      forEachBelow<P - 1>([&](auto j) PROTHGRID_LAMBDA {
        total = total + Point{x[2 * j + 2], x[2 * j + 3]};
      });
      put(0, total);
      forEachBelow<P - 1>([&](auto part) PROTHGRID_LAMBDA {
        constexpr std::size_t kF = part + 1;
        const Vec* terms = kF % 2 == 0 ? sums : differences;
        Point y{terms[0], Vec{}};
        forEachBelow<P - 1>([&](auto j) PROTHGRID_LAMBDA {
          y = lanewise::plus(y, terms[j + 1], turnPoint<kF*(j + 1), 2 * P>());
        });
        put(kF, y);
      });
    }
  }
}

/// P times the inverse of `realDft`, whose parts are in memory.
template <std::size_t P>
PROTHGRID_INLINE void inverseRealDft(const Points& parts, Vec* x) {
  if constexpr (P == 1) {
    x[0] = loadAt(parts[0].re);
    x[1] = loadAt(parts[0].im);
  } else if constexpr (P % 2 == 0) {
    constexpr std::size_t kHalf = P / 2;
    Vec sums[P];
    inverseRealDft<kHalf>(parts, sums);
    Point upper[kHalf];
    Point turned[kHalf];
    forEachBelow<kHalf>([&](auto f) PROTHGRID_LAMBDA { write(upper[f], parts[kHalf + f].load()); });
    dftOf<kHalf>(upper,
                 [&](std::size_t f, Point y) PROTHGRID_LAMBDA { write(turned[(kHalf - f) % kHalf], y); });
    forEachBelow<kHalf>([&](auto j) PROTHGRID_LAMBDA {
      const Point z = j == 0 ? read(turned[j]) : timesConjugate(read(turned[j]), turnPoint<j, 2 * P>());
      x[j] = sums[j] + z.re;
      x[j + P] = sums[j] - z.re;
      x[j + kHalf] = sums[j + kHalf] + z.im;
      x[j + kHalf + P] = sums[j + kHalf] - z.im;
    });
  } else {
    Point y[P];
    forEachBelow<P>([&](auto f) PROTHGRID_LAMBDA { write(y[f], parts[f].load()); });
    forEachBelow<P>([&](auto j) PROTHGRID_LAMBDA {
      // Of the even frequencies, and of the odd.
      Vec sums[2] = {};
      forEachBelow<P - 1>([&](auto part) PROTHGRID_LAMBDA {
        constexpr std::size_t kF = part + 1;
        const Point root = turnPoint<kF* decltype(j)::value, 2 * P>();
        Vec& sum = sums[kF % 2];
        sum = j == 0 ? sum + y[kF].re : mulAdd(y[kF].re, root.re, mulAdd(y[kF].im, root.im, sum));
      });
      x[j] = (j % 2 == 0 ? y[0].re : y[0].im) + (sums[0] + sums[1]);
      x[j + P] = (j % 2 == 0 ? y[0].im : y[0].re) + (sums[0] - sums[1]);
    });
  }
}

/// `forwardDft` for a real block, where leg j holds numbers j and j + P.
template <std::size_t P, typename Get, typename Put>
PROTHGRID_INLINE void forwardRealLegs(Get get, Put put) {
  Vec x[2 * P];
  forEachBelow<P>([&](auto j) PROTHGRID_LAMBDA {
    const Point leg = get(j);
    x[j] = leg.re;
    x[j + P] = leg.im;
  });
  realDft<P>(x, put);
}

/// `inverseDft` for a real block.
template <std::size_t P, typename Put>
PROTHGRID_INLINE void inverseRealLegs(const Points& parts, Put put) {
  Vec x[2 * P];
  inverseRealDft<P>(parts, x);
  forEachBelow<P>([&](auto j) PROTHGRID_LAMBDA { put(j, Point{x[j], x[j + P]}); });
}

}  // namespace prothgrid::PROTHGRID_ISA::passes
