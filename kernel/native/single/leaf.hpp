// The innermost part of the transform: the last step, the product and the first step back.
//
// The transform stops at *tails*: polynomials of 2 to 7 coefficients modulo X^T − θ. Multiplying them out
// takes fewer instructions than the steps that it saves, and gives lengths their odd factors cheaply.
#pragma once

#include <cstddef>

#include "single/butterflies.hpp"

namespace prothgrid::PROTHGRID_ISA::passes {

/// The coefficient of X^kPower in the square of a, where `wrapped` is θ times the last T/2 of a.
template <std::size_t T, std::size_t kPower, typename Wrapped>
PROTHGRID_INLINE Point coefficientOfSquare(const Point* a, const Wrapped& wrapped) {
  constexpr std::size_t kFirstWrapped = T - T / 2;
  // Products of two different coefficients count twice. Those whose powers add up to T or more wrap.
  constexpr std::size_t kPlain = (kPower + 1) / 2;
  constexpr std::size_t kProducts = kPlain + (T - kPower - 1) / 2;
  Point sum{};
  forEachBelow<kProducts>([&](auto term) PROTHGRID_LAMBDA {
    const auto add = [&](Point left, const auto& right)
                         PROTHGRID_LAMBDA { sum = term == 0 ? left * right : addProduct(sum, left, right); };
    if constexpr (term < kPlain) {
      add(read(a[term]), read(a[kPower - term]));
    } else {
      constexpr std::size_t kLeft = kPower + 1 + term - kPlain;
      add(read(a[kLeft]), wrapped[kPower + T - kLeft - kFirstWrapped]);
    }
  });
  if constexpr (kPower % 2 == 0) {
    const Point middle = read(a[kPower / 2]);
    const Vec half = kProducts == 0 ? middle.re * middle.im : mulAdd(middle.re, middle.im, sum.im);
    const Vec rest = kProducts == 0 ? middle.re * middle.re : mulAdd(middle.re, middle.re, sum.re + sum.re);
    sum = {negMulAdd(middle.im, middle.im, rest), half + half};
  } else {
    sum = sum + sum;
  }
  if constexpr ((kPower + T) % 2 == 0) {
    constexpr std::size_t kUpper = (kPower + T) / 2;
    sum = addProduct(sum, read(a[kUpper]), wrapped[kUpper - kFirstWrapped]);
  }
  return sum;
}

/// Squares the polynomial get(0) + get(1)·X + … modulo X^T − θ. All is read before the first put.
template <std::size_t T, typename Get, typename Put, typename Theta>
PROTHGRID_INLINE void squareTail(Get get, Put put, const Theta& theta) {
  constexpr std::size_t kFirstWrapped = T - T / 2;
  Point a[T];
  const auto wrap = [&](auto j) PROTHGRID_LAMBDA {
    write(a[kFirstWrapped + j], get(kFirstWrapped + j));
    return read(a[kFirstWrapped + j]) * theta;
  };
  withPoints<T / 2, 2 * T + 2>(wrap, [&](const auto& wrapped) PROTHGRID_LAMBDA {
    forEachBelow<kFirstWrapped>([&](auto j) PROTHGRID_LAMBDA { write(a[j], get(j)); });
    forEachBelow<T>([&](auto power)
                        PROTHGRID_LAMBDA { put(power, coefficientOfSquare<T, power>(a, wrapped)); });
  });
}

/// Puts x·y modulo X^T − θ in `out`, or adds it to that. `out` may be x.
template <std::size_t T, bool kAdds>
PROTHGRID_INLINE void multiplyTail(const Points& out, const Points& x, const Points& y, const Point& theta) {
  Point a[T];
  forEachBelow<T>([&](auto j) PROTHGRID_LAMBDA { write(a[j], x[j].load()); });
  // From the top power down, one more of x's coefficients wraps each time.
  forEachBelow<T>([&](auto wrapped) PROTHGRID_LAMBDA {
    constexpr std::size_t kPower = T - 1 - wrapped;
    if constexpr (wrapped > 0) write(a[kPower + 1], read(a[kPower + 1]) * read(theta));
    Point sum = kAdds ? addProduct(out[kPower].load(), read(a[0]), y[kPower]) : read(a[0]) * y[kPower];
    forEachBelow<T - 1>(
        [&](auto j) PROTHGRID_LAMBDA { sum = addProduct(sum, read(a[j + 1]), y[(kPower + T - 1 - j) % T]); });
    out[kPower].store(sum);
  });
}

/// What the row pass computes in `data`. All the arrays are laid out alike. Those that are kept have been
/// through the whole transform; the others come from the column pass, and are spoiled.
struct Terms {
  Point* data;
  /// The other factor. With neither of these, `data` is squared.
  Point* factor = nullptr;
  const Point* keptFactor = nullptr;
  /// addend · keptScale is added.
  Point* addend = nullptr;
  const Point* keptScale = nullptr;
  /// Only finishes the transform, so that `data` can be kept.
  bool keeps = false;

  bool isSquare() const { return factor == nullptr && keptFactor == nullptr && addend == nullptr && !keeps; }

  template <typename Visit>
  PROTHGRID_INLINE void forEachInput(Visit visit) const {
    visit(data);
    if (factor != nullptr) visit(factor);
    if (addend != nullptr) visit(addend);
  }
};

/// The tables of a run of leaves.
struct Leaves {
  std::size_t count;
  const Root* roots;
  const Point* corrections;
  const double* returns;
  /// The distance to the points that should be fetched meanwhile; or 0.
  std::size_t ahead;
};

/// x·i^kPower, from x and −x.
template <std::size_t kPower, typename Complex>
PROTHGRID_INLINE Complex timesPowerOfI(const Complex& x, const Complex& negated) {
  const Complex& plus = kPower < 2 ? x : negated;
  const Complex& minus = kPower < 2 ? negated : x;
  return kPower % 2 == 0 ? Complex{plus.re, plus.im} : Complex{minus.im, plus.re};
}

/// Asks for points, which are not needed soon.
template <std::size_t kCount>
PROTHGRID_INLINE void fetch(const Point* first) {
  PROTHGRID_UNROLL
  for (std::size_t line = 0; line < kCount * sizeof(Point); line += kAlignment)
    __builtin_prefetch(reinterpret_cast<const char*>(first) + line, 0, 2);
}

/// One leaf: T butterflies, whose legs are kLeaf tails. As far as registers allow, the first tails stay in
/// them on the way in, and the last on the way out.
template <std::size_t T>
class Leaf {
 public:
  PROTHGRID_INLINE explicit Leaf(Cursor& data) : data_(data) {}

  PROTHGRID_INLINE void forward(const Point* twiddles) {
    forEachBelow<T>([&](auto t) PROTHGRID_LAMBDA {
      const Points x = legs(t);
      const auto put = [&](std::size_t f, Point y)
                           PROTHGRID_LAMBDA { f < kHeld ? write(held_[f][t], y) : x[f].store(y); };
      forwardDft<kLeaf>(turned(x, twiddles), put);
    });
  }

  template <std::size_t kTail, typename Theta>
  PROTHGRID_INLINE void square(const Theta& theta) {
    const auto get = [&](std::size_t t) PROTHGRID_LAMBDA {
      return kTail < kHeld ? read(held_[kTail][t]) : legs(t)[kTail].load();
    };
    const auto put = [&](std::size_t t, Point y) PROTHGRID_LAMBDA {
      isHeldOut(kTail) ? write(held_[kTail][t], y) : legs(t)[kTail].store(y);
    };
    squareTail<T>(get, put, theta);
  }

  PROTHGRID_INLINE void back(const Point* twiddles) {
    forEachBelow<T>([&](auto t) PROTHGRID_LAMBDA {
      const Points x = legs(t);
      const auto pair = [&](std::size_t f, std::size_t g) PROTHGRID_LAMBDA {
        if (!isHeldOut(g)) return pairOf(x[f], x[g]);
        return lanewise::pairOf(isHeldOut(f) ? read(held_[f][t]) : x[f].load(), read(held_[g][t]));
      };
      pairedDft<kLeaf>(nullptr, pair, [&](std::size_t f, Point y) PROTHGRID_LAMBDA {
        const std::size_t j = (kLeaf - f) % kLeaf;
        x[j].store(j == 0 ? y : timesConjugate(y, twiddles[j - 1]));
      });
    });
  }

  static constexpr std::size_t kHeld = kMachine.heldTails(T);
  /// The registers that the tails need.
  static constexpr std::size_t kBusy = 3 * T + 2 + (kHeld > 1 ? 2 * T * (kHeld - 1) : 0);

 private:
  static constexpr bool isHeldOut(std::size_t tail) { return tail + kHeld >= kLeaf; }
  PROTHGRID_INLINE Points legs(std::size_t t) const { return {data_, T * sizeof(Point), t}; }

  Cursor& data_;
  Point held_[kLeaf][T];
};

template <std::size_t T>
__attribute__((noinline)) void squareLeaves(Point* first, const Leaves leaves) {
  Cursor roots(leaves.roots);
  Cursor corrections(leaves.corrections);
  Cursor returns(leaves.returns);
  Cursor data(first);
  for (std::size_t i = 0; i < leaves.count; i++) {
    Leaf<T> leaf(data);
    Point twiddles[kLeaf - 1];
    forEachBelow<kLeaf - 1>([&](auto j) PROTHGRID_LAMBDA {
      write(twiddles[j], corrected(Roots{roots}[j], Points{corrections}[j]));
    });
    leaf.forward(twiddles);
    // The twiddles that go back, and then θ and −θ.
    const auto forLater = [&](auto j) PROTHGRID_LAMBDA {
      if constexpr (j < kLeaf - 1) {
        return read(twiddles[j]) * loadAt(returns.at<double>(0, j * sizeof(double)));
      } else {
        return j == kLeaf - 1 ? read(twiddles[0]) : Point{-twiddles[0].re, -twiddles[0].im};
      }
    };
    withPoints<kLeaf + 1, Leaf<T>::kBusy - 2>(forLater, [&](const auto& kept) PROTHGRID_LAMBDA {
      forEachBelow<kLeaf>([&](auto f) PROTHGRID_LAMBDA {
        leaf.template square<f>(timesPowerOfI<f>(kept[kLeaf - 1], kept[kLeaf]));
        if (leaves.ahead != 0) fetch<T>(first + (i * kLeaf + f) * T + leaves.ahead);
      });
      forEachBelow<kLeaf - 1>([&](auto j) PROTHGRID_LAMBDA { write(twiddles[j], read(kept[j])); });
    });
    leaf.back(twiddles);
    data.advance(kLeaf * T * sizeof(Point));
    roots.advance((kLeaf - 1) * sizeof(Root));
  }
}

/// The butterflies of a leaf, in place.
template <bool kInverse>
__attribute__((noinline)) void leafButterflies(Point* leaf, std::size_t tail, const Point* twiddles) {
  withTwiddles<kLeaf>([&](std::size_t j) PROTHGRID_LAMBDA { return read(twiddles[j]); },
                      [&](const auto& held) PROTHGRID_LAMBDA {
                        Cursor x(leaf);
                        for (std::size_t t = 0; t < tail; t++, x.advance(sizeof(Point)))
                          butterfly<kLeaf, kInverse>({x, tail * sizeof(Point)}, held);
                      });
}

/// The tails of one leaf, which starts at point `at`.
template <std::size_t T>
PROTHGRID_INLINE void multiplyTails(const Terms& terms, std::size_t at, Point theta) {
  const Point* factor = terms.factor != nullptr ? terms.factor : terms.keptFactor;
  for (std::size_t f = 0; f < kLeaf; f++, at += T, theta = {-theta.im, theta.re}) {
    Cursor data(terms.data + at);
    const Points x{data};
    if (factor == nullptr) {
      squareTail<T>([&](std::size_t t) PROTHGRID_LAMBDA { return x[t].load(); }, into(x), theta);
    } else {
      Cursor y(factor + at);
      multiplyTail<T, false>(x, x, {y}, theta);
    }
    if (terms.addend == nullptr) continue;
    // Only Montgomery's reduction has an addend.
    if constexpr (T <= kLongestGeneralTail) {
      Cursor addend(terms.addend + at);
      Cursor scale(terms.keptScale + at);
      multiplyTail<T, true>(x, {addend}, {scale}, theta);
    }
  }
}

/// `squareLeaves` for any terms, from point `at` on.
template <std::size_t T>
__attribute__((noinline)) void multiplyLeaves(const Terms& terms, std::size_t at, const Leaves leaves) {
  Cursor roots(leaves.roots);
  Cursor corrections(leaves.corrections);
  for (std::size_t i = 0; i < leaves.count; i++, at += kLeaf * T, roots.advance((kLeaf - 1) * sizeof(Root))) {
    Point twiddles[kLeaf - 1];
    forEachBelow<kLeaf - 1>([&](auto j) PROTHGRID_LAMBDA {
      write(twiddles[j], corrected(Roots{roots}[j], Points{corrections}[j]));
    });
    terms.forEachInput([&](Point* input)
                           PROTHGRID_LAMBDA { leafButterflies<false>(input + at, T, twiddles); });
    if (terms.keeps) continue;
    multiplyTails<T>(terms, at, read(twiddles[0]));
    forEachBelow<kLeaf - 1>([&](auto j) PROTHGRID_LAMBDA {
      write(twiddles[j], read(twiddles[j]) * broadcast(leaves.returns[j]));
    });
    leafButterflies<true>(terms.data + at, T, twiddles);
  }
}

}  // namespace prothgrid::PROTHGRID_ISA::passes
