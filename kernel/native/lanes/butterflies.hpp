// Small DFTs, with a candidate in each lane: scalar code, written on vectors.
#pragma once

#include "arithmetic/double-double.hpp"
#include "lanes/schedule.hpp"
#include "simd/vector.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {

struct Complex {
  Vec re;
  Vec im;
};

/// Each part is loaded once, and not again by each instruction that uses it.
PROTHGRID_INLINE Complex loaded(const Complex& point) { return {inRegister(point.re), inRegister(point.im)}; }

/// Part by part, since GCC copies a whole struct through memory.
PROTHGRID_INLINE Complex read(const Complex& point) { return {point.re, point.im}; }

PROTHGRID_INLINE void write(Complex& point, Complex z) {
  point.re = z.re;
  point.im = z.im;
}

PROTHGRID_INLINE Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
PROTHGRID_INLINE Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
PROTHGRID_INLINE Complex operator*(Complex a, Vec s) { return {a.re * s, a.im * s}; }
/// a + i·b and a − i·b.
PROTHGRID_INLINE Complex plusI(Complex a, Complex b) { return {a.re - b.im, a.im + b.re}; }
PROTHGRID_INLINE Complex minusI(Complex a, Complex b) { return {a.re + b.im, a.im - b.re}; }
/// a + s·b, a − s·b, a + i·s·b and a − i·s·b.
PROTHGRID_INLINE Complex plus(Complex a, Vec s, Complex b) {
  return {mulAdd(s, b.re, a.re), mulAdd(s, b.im, a.im)};
}
PROTHGRID_INLINE Complex minus(Complex a, Vec s, Complex b) {
  return {negMulAdd(s, b.re, a.re), negMulAdd(s, b.im, a.im)};
}
PROTHGRID_INLINE Complex plusI(Complex a, Vec s, Complex b) {
  return {negMulAdd(s, b.im, a.re), mulAdd(s, b.re, a.im)};
}
PROTHGRID_INLINE Complex minusI(Complex a, Vec s, Complex b) {
  return {mulAdd(s, b.im, a.re), negMulAdd(s, b.re, a.im)};
}

/// cos and sin of 2π·j/radix, for an odd radix.
constexpr double cosOfTurn(std::size_t j, std::size_t radix) {
  constexpr double kCos[3][4] = {
      {1, -0.5},
      {1, 0.30901699437494742410, -0.80901699437494742410},
      {1, 0.62348980185873353053, -0.22252093395631440429, -0.90096886790241912624}};
  j %= radix;
  return kCos[radix / 2 - 1][2 * j < radix ? j : radix - j];
}

constexpr DoubleDouble sinOfTurn(std::size_t j, std::size_t radix) {
  constexpr DoubleDouble kSin[3][4] = {
      {0, {0.8660254037844386, 5.0175421109034514e-17}},
      {0, {0.9510565162951535, 4.0934500900087295e-17}, {0.5877852522924731, -7.93475083819002e-18}},
      {0,
       {0.7818314824680298, 5.074320362582868e-18},
       {0.9749279121818236, -1.232383765062425e-17},
       {0.4338837391175581, 7.407189078946677e-20}}};
  j %= radix;
  return 2 * j < radix ? kSin[radix / 2 - 1][j] : -kSin[radix / 2 - 1][radix - j];
}

/// For each output s of an odd DFT: sin(s), and each sin(r·s) as a multiple of that.
template <std::size_t Radix>
struct Sines {
  constexpr Sines() {
    for (std::size_t s = 1; s <= Radix / 2; s++) {
      first[s] = sinOfTurn(s, Radix).high;
      for (std::size_t r = 1; r <= Radix / 2; r++) ratios[s][r] = (sinOfTurn(r * s, Radix) / first[s]).high;
    }
  }

  double first[Radix / 2 + 1] = {};
  double ratios[Radix / 2 + 1][Radix / 2 + 1] = {};
};

template <std::size_t Radix>
inline constexpr Sines<Radix> kSines;

/// Each DFT starts with the sums and differences of pairs of rows.
struct Pair {
  Complex sum;
  Complex difference;
};

PROTHGRID_INLINE Pair pairOf(Complex a, Complex b) { return {a + b, a - b}; }

template <std::size_t Radix, typename MakePair, typename Put>
PROTHGRID_INLINE void oddDft(Complex first, MakePair pair, Put put) {
  constexpr std::size_t kHalf = Radix / 2;
  Pair pairs[kHalf];
  Complex total = first;
  PROTHGRID_UNROLL
  for (std::size_t r = 1; r <= kHalf; r++) {
    pairs[r - 1] = pair(r, Radix - r);
    total = total + pairs[r - 1].sum;
  }
  put(0, total);
  PROTHGRID_UNROLL
  for (std::size_t s = 1; s <= kHalf; s++) {
    const double sin = kSines<Radix>.first[s];
    Complex even = first;
    Complex odd = pairs[0].difference;
    PROTHGRID_UNROLL
    for (std::size_t r = 1; r <= kHalf; r++) {
      even = plus(even, broadcast(cosOfTurn(r * s, Radix)), pairs[r - 1].sum);
      if (r > 1) odd = plus(odd, broadcast(kSines<Radix>.ratios[s][r]), pairs[r - 1].difference);
    }
    put(s, plusI(even, broadcast(sin), odd));
    put(Radix - s, minusI(even, broadcast(sin), odd));
  }
}

/// With four constants, which stay in registers, and as many sums as products, for processors that have pipes
/// for each.
template <typename Put>
PROTHGRID_INLINE void dft5(Complex first, Pair outer, Pair inner, Put put) {
  constexpr double kHalfRootOfFive = 0.55901699437494742410;
  const Pair sums = pairOf(outer.sum, inner.sum);
  put(0, first + sums.sum);
  const Complex middle = plus(first, broadcast(-0.25), sums.sum);
  const Pair evens = pairOf(middle, sums.difference * broadcast(kHalfRootOfFive));
  const Vec sin = broadcast(kSines<5>.first[1]);
  const Vec ratio = broadcast(kSines<5>.ratios[1][2]);
  const Complex rising = plus(outer.difference, ratio, inner.difference) * sin;
  const Complex falling = minus(inner.difference, ratio, outer.difference) * sin;
  put(1, plusI(evens.sum, rising));
  put(4, minusI(evens.sum, rising));
  put(2, minusI(evens.difference, falling));
  put(3, plusI(evens.difference, falling));
}

template <typename Put>
PROTHGRID_INLINE void dft3(Complex a, Pair rest, Put put) {
  oddDft<3>(
      a, [&](std::size_t, std::size_t) PROTHGRID_LAMBDA { return rest; }, put);
}

/// `dft`, where first() is row 0 and pair(r, s) is row r ± row s.
template <std::size_t Radix, typename First, typename MakePair, typename Put>
PROTHGRID_INLINE void dftOfPairs(First first, MakePair pair, Put put) {
  if constexpr (Radix == 5) {
    const Pair outer = pair(1, 4);
    const Pair inner = pair(2, 3);
    dft5(first(), outer, inner, put);
  } else if constexpr (Radix % 2 == 1) {
    oddDft<Radix>(first(), pair, put);
  } else if constexpr (Radix == 2) {
    const Pair a = pair(0, 1);
    put(0, a.sum);
    put(1, a.difference);
  } else if constexpr (Radix == 4) {
    const Pair a = pair(0, 2);
    const Pair b = pair(1, 3);
    put(0, a.sum + b.sum);
    put(2, a.sum - b.sum);
    put(1, plusI(a.difference, b.difference));
    put(3, minusI(a.difference, b.difference));
  } else if constexpr (Radix == 6) {
    const Pair a = pair(0, 3);
    const Pair b = pair(4, 1);
    const Pair c = pair(2, 5);
    dft3(a.sum, pairOf(b.sum, c.sum), [&](std::size_t s, Complex x) PROTHGRID_LAMBDA { put(2 * s, x); });
    dft3(a.difference, pairOf(b.difference, c.difference),
         [&](std::size_t s, Complex x) PROTHGRID_LAMBDA { put((2 * s + 3) % 6, x); });
  } else {
    static_assert(Radix == 8);
    const Pair a = pair(0, 4);
    const Pair c = pair(2, 6);
    const Pair ac = pairOf(a.sum, c.sum);
    const Complex up = plusI(a.difference, c.difference);
    const Complex down = minusI(a.difference, c.difference);
    const Pair b = pair(1, 5);
    const Pair d = pair(3, 7);
    const Pair bd = pairOf(b.sum, d.sum);
    put(0, ac.sum + bd.sum);
    put(4, ac.sum - bd.sum);
    put(2, plusI(ac.difference, bd.difference));
    put(6, minusI(ac.difference, bd.difference));
    const Vec root = broadcast(0.70710678118654752440);
    const Complex rising = plusI(b.difference, d.difference);
    const Complex falling = minusI(b.difference, d.difference);
    const Complex eighth = plusI(rising, rising);
    const Complex backEighth = minusI(falling, falling);
    put(1, plus(up, root, eighth));
    put(5, minus(up, root, eighth));
    put(3, minus(down, root, backEighth));
    put(7, plus(down, root, backEighth));
  }
}

/// put(s, Σ row r · e^(2πi·r·s/Radix)), for each s. All rows are read before the first is put.
template <std::size_t Radix, typename Get, typename Put>
PROTHGRID_INLINE void dft(Get get, Put put) {
  const auto pair = [&](std::size_t r, std::size_t s) PROTHGRID_LAMBDA { return pairOf(get(r), get(s)); };
  dftOfPairs<Radix>([&]() PROTHGRID_LAMBDA { return get(0); }, pair, put);
}

/// x·(cos + i·sin), and x·(cos − i·sin).
PROTHGRID_INLINE Complex turn(Complex x, Vec cos, Vec sin) { return plusI(x * cos, sin, x); }
PROTHGRID_INLINE Complex turnBack(Complex x, Vec cos, Vec sin) { return minusI(x * cos, sin, x); }

PROTHGRID_INLINE Complex squareOf(Complex z) {
  return {negMulAdd(z.im, z.im, z.re * z.re), (z.re + z.re) * z.im};
}

PROTHGRID_INLINE Vec cosOf(const lanes::Twiddle& twiddle) { return broadcast(twiddle.cos); }
PROTHGRID_INLINE Vec sinOf(const lanes::Twiddle& twiddle) { return broadcast(twiddle.sin); }
PROTHGRID_INLINE Vec cosOf(const Complex& twiddle) { return twiddle.re; }
PROTHGRID_INLINE Vec sinOf(const Complex& twiddle) { return twiddle.im; }

/// Multiplies row r by twiddles[r − 1], and takes the DFT.
template <std::size_t Radix, typename Twiddle, typename Get, typename Put>
PROTHGRID_INLINE void forwardButterfly(const Twiddle* twiddles, Get get, Put put) {
  const auto turned = [&](std::size_t r) PROTHGRID_LAMBDA {
    return r == 0 ? get(0) : turn(get(r), cosOf(twiddles[r - 1]), sinOf(twiddles[r - 1]));
  };
  dft<Radix>(turned, put);
}

/// Radix times the inverse of the DFT.
template <std::size_t Radix, typename Get, typename Put>
PROTHGRID_INLINE void inverseDft(Get get, Put put) {
  dft<Radix>(get, [&](std::size_t s, Complex x) PROTHGRID_LAMBDA { put((Radix - s) % Radix, x); });
}

/// Radix times the inverse of forwardButterfly.
template <std::size_t Radix, typename Twiddle, typename Get, typename Put>
PROTHGRID_INLINE void inverseButterfly(const Twiddle* twiddles, Get get, Put put) {
  inverseDft<Radix>(get, [&](std::size_t r, Complex x) PROTHGRID_LAMBDA {
    put(r, r == 0 ? x : turnBack(x, cosOf(twiddles[r - 1]), sinOf(twiddles[r - 1])));
  });
}

/// The same pointer, but the optimizer cannot tell.
template <typename T>
PROTHGRID_INLINE T* opaque(T* pointer) {
  __asm__ volatile("" : "+r"(pointer));
  return pointer;
}

/// The points of one butterfly in memory, `offset` bytes into their rows.
template <std::size_t Radix>
struct Column {
  char* const* rows;
  std::size_t offset;

  PROTHGRID_INLINE Complex& operator[](std::size_t row) const {
    return *reinterpret_cast<Complex*>(rows[row] + offset);
  }
  PROTHGRID_INLINE Complex operator()(std::size_t row) const { return loaded((*this)[row]); }
  PROTHGRID_INLINE void operator()(std::size_t row, Complex x) const { write((*this)[row], x); }
};

/// The rows of a pass, `stride` vectors apart. With a register for each, one index reaches all the points of
/// a butterfly.
template <std::size_t Radix>
class Rows {
 public:
  PROTHGRID_INLINE Rows(const Vec* x, std::size_t stride) {
    PROTHGRID_UNROLL
    for (std::size_t row = 0; row < Radix; row++)
      rows_[row] = opaque(reinterpret_cast<char*>(const_cast<Vec*>(x) + row * stride));
  }

  PROTHGRID_INLINE Column<Radix> at(std::size_t vectors) const { return atByte(vectors * sizeof(Vec)); }
  PROTHGRID_INLINE Column<Radix> atByte(std::size_t bytes) const { return {rows_, bytes}; }

 private:
  char* rows_[Radix];
};

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
