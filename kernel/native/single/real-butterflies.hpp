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

struct RealPair {
  Vec sum;
  Vec difference;
};

PROTHGRID_INLINE RealPair realPairOf(Vec a, Vec b) { return {a + b, a - b}; }

/// The parts of `realDft` at odd frequencies, for an even P, from x_j − x_(j + P). They are a right-angle
/// transform.
template <std::size_t P, typename Put>
PROTHGRID_INLINE void rightAngleDft(const Vec* differences, Put put) {
  constexpr std::size_t kHalf = P / 2;
  if constexpr (P == 4) {
    // An eighth of a turn needs no product of its own.
    const Point first{differences[0], differences[2]};
    const Point turned{differences[1] - differences[3], differences[1] + differences[3]};
    put(0, lanewise::plus(first, turnPoint<1, 8>().re, turned));
    put(1, lanewise::minus(first, turnPoint<1, 8>().re, turned));
  } else {
    Point turned[kHalf];
    forEachBelow<kHalf>([&](auto j) PROTHGRID_LAMBDA {
      const Point z{differences[j], differences[j + kHalf]};
      write(turned[j], j == 0 ? z : z * turnPoint<j, 2 * P>());
    });
    dftOf<kHalf>(turned, put);
  }
}

/// Takes 2P real numbers, where pair(j) is x_j ± x_(j + P). Part 0 is the sum of the even ones, plus i times
/// that of the odd ones. Part f > 0 is Σ x_j · exp(2πij · realFrequency(P, f) / 2P). All is read before the
/// first put.
template <std::size_t P, typename MakePair, typename Put>
PROTHGRID_INLINE void realDft(MakePair pair, Put put) {
  Vec sums[P];
  Vec differences[P];
  forEachBelow<P>([&](auto j) PROTHGRID_LAMBDA {
    const RealPair made = pair(j);
    sums[j] = made.sum;
    differences[j] = made.difference;
  });
  if constexpr (P % 2 == 0) {
    if constexpr (P == 2) {
      put(0, Point{sums[0], sums[1]});
    } else {
      realDft<P / 2>([&](std::size_t j) PROTHGRID_LAMBDA { return realPairOf(sums[j], sums[j + P / 2]); },
                     put);
    }
    rightAngleDft<P>(differences, [&](std::size_t f, Point y) PROTHGRID_LAMBDA { put(P / 2 + f, y); });
  } else {
    Point total{sums[0], differences[0]};
    forEachBelow<P - 1>([&](auto j) PROTHGRID_LAMBDA {
      total = {total.re + sums[j + 1],
               j % 2 == 0 ? total.im - differences[j + 1] : total.im + differences[j + 1]};
    });
    put(0, Point{total.re + total.im, total.re - total.im} * broadcast(0.5));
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

/// `inverseRealDft` for an odd P, term by term.
template <std::size_t P, typename Put>
PROTHGRID_INLINE void inverseOddRealDft(const Points& parts, Put put) {
  Point y[P];
  forEachBelow<P>([&](auto f) PROTHGRID_LAMBDA { write(y[f], parts[f].load()); });
  forEachBelow<P>([&](auto j) PROTHGRID_LAMBDA {
    constexpr std::size_t kJ = j;
    // Of the even frequencies, and of the odd.
    Vec sums[2];
    forEachBelow<P - 1>([&](auto part) PROTHGRID_LAMBDA {
      constexpr std::size_t kF = part + 1;
      const Point root = turnPoint<kF * kJ, 2 * P>();
      Vec& sum = sums[kF % 2];
      if constexpr (kJ == 0) {
        sum = kF <= 2 ? y[kF].re : sum + y[kF].re;
      } else {
        sum = mulAdd(y[kF].re, root.re, kF <= 2 ? y[kF].im * root.im : mulAdd(y[kF].im, root.im, sum));
      }
    });
    const Point first = kJ % 2 == 0 ? read(y[0]) : Point{y[0].im, y[0].re};
    put(kJ, first + Point{sums[0] + sums[1], sums[0] - sums[1]});
  });
}

/// P times the inverse of `realDft`. It puts x_j + i·x_(j + P), for each j below P.
template <std::size_t P, typename Put>
PROTHGRID_INLINE void inverseRealDft(const Points& parts, Put put) {
  if constexpr (P == 1) {
    put(0, parts[0].load());
  } else if constexpr (P % 2 == 1) {
    inverseOddRealDft<P>(parts, put);
  } else {
    constexpr std::size_t kHalf = P / 2;
    Point upper[kHalf];
    Point turned[kHalf];
    forEachBelow<kHalf>([&](auto f) PROTHGRID_LAMBDA { write(upper[f], parts[kHalf + f].load()); });
    dftOf<kHalf>(upper,
                 [&](std::size_t f, Point y) PROTHGRID_LAMBDA { write(turned[(kHalf - f) % kHalf], y); });
    Point sums[kHalf];
    inverseRealDft<kHalf>(parts, [&](std::size_t j, Point y) PROTHGRID_LAMBDA { write(sums[j], y); });
    forEachBelow<kHalf>([&](auto j) PROTHGRID_LAMBDA {
      const Point sum = read(sums[j]);
      const Point z = read(turned[j]);
      if constexpr (4 * j == P) {
        const Vec root = turnPoint<1, 8>().re;
        const RealPair pair = realPairOf(z.im, z.re);
        put(j, Point{mulAdd(root, pair.sum, sum.re), negMulAdd(root, pair.sum, sum.re)});
        put(j + kHalf,
            Point{mulAdd(root, pair.difference, sum.im), negMulAdd(root, pair.difference, sum.im)});
      } else {
        const Point difference = j == 0 ? z : timesConjugate(z, turnPoint<j, 2 * P>());
        put(j, Point{sum.re + difference.re, sum.re - difference.re});
        put(j + kHalf, Point{sum.im + difference.im, sum.im - difference.im});
      }
    });
  }
}

}  // namespace prothgrid::PROTHGRID_ISA::passes
