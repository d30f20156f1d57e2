// The row pass: finishes the transform along the rows, multiplies, and starts back. It takes kLanes rows at a
// time and transposes them, so that each lane has a row of its own and no later step needs a shuffle.
#pragma once

#include <algorithm>
#include <cstddef>

#include "single/butterflies.hpp"

namespace prothgrid::PROTHGRID_ISA::passes {

template <typename Get, typename Put>
PROTHGRID_INLINE void transposePoints(Get get, Put put) {
  Vec re[kLanes];
  Vec im[kLanes];
  PROTHGRID_UNROLL
  for (std::size_t j = 0; j < kLanes; j++) {
    const Point x = get(j);
    re[j] = x.re;
    im[j] = x.im;
  }
  transpose(re);
  transpose(im);
  PROTHGRID_UNROLL
  for (std::size_t j = 0; j < kLanes; j++) put(j, Point{re[j], im[j]});
}

/// The step across the lanes. Each of its kLanes blocks takes the place of one row.
template <bool kInverse>
__attribute__((noinline)) void transposingStep(Point* group, std::size_t pitch, std::size_t columns,
                                               const Point* twiddles) {
  for (Point* column = group; column != group + columns; column++) {
    Point x[kLanes];
    if constexpr (kInverse) {
      butterfly<kLanes, true>(twiddles, from(column, pitch), into(x));
      transposePoints(from(x), into(column, pitch));
    } else {
      transposePoints(from(column, pitch), into(x));
      butterfly<kLanes, false>(twiddles, from(x), into(column, pitch));
    }
  }
}

template <std::size_t P>
PROTHGRID_INLINE void correctRoots(Point* twiddles, const Root* roots, const Point* corrections) {
  PROTHGRID_UNROLL
  for (std::size_t j = 0; j + 1 < P; j++) {
    const Point root = spread(roots[j]);
    const Point delta = copyOf(corrections[j]);
    twiddles[j] = addProduct(root, root, delta);
  }
}

template <std::size_t P, bool kInverse>
__attribute__((noinline)) void rowStep(Point* data, std::size_t blocks, std::size_t stride, const Root* roots,
                                       const Point* corrections) {
  for (; blocks > 0; blocks--, data += P * stride, roots += P - 1) {
    Point twiddles[P - 1];
    correctRoots<P>(twiddles, roots, corrections);
    for (Point* x = data; x != data + stride; x++) butterflyInPlace<P, kInverse>(x, stride, twiddles);
  }
}

/// ζ · i^f
PROTHGRID_INLINE Point leafModulus(Point zeta, std::size_t f) {
  static_assert(kLeaf == 4);
  const Point turned = f % 2 == 1 ? Point{-zeta.im, zeta.re} : zeta;
  return f >= 2 ? Point{-turned.re, -turned.im} : turned;
}

/// (a + bX)² modulo X² − θ. That is cheaper than one more step there and back, and more exact.
PROTHGRID_INLINE void squarePair(Point& a, Point& b, Point theta) {
  const Point twice = a + a;
  const Point bSquared = {negMulAdd(b.im, b.im, b.re * b.re), (b.re + b.re) * b.im};
  const Point wrapped = bSquared * theta;
  b = twice * b;
  a = {mulAdd(a.re, a.re, negMulAdd(a.im, a.im, wrapped.re)), mulAdd(twice.re, a.im, wrapped.im)};
}

/// (a + bX)(c + dX) modulo X² − θ.
PROTHGRID_INLINE void multiplyPair(Point& a, Point& b, Point c, Point d, Point theta) {
  const Point low = addProduct(b * d * theta, a, c);
  b = addProduct(a * d, b, c);
  a = low;
}

/// The last step, the product and the first step back. It may fetch the next group, `ahead` bytes on.
template <bool kSquare>
__attribute__((noinline)) void leafStep(Point* data, const Point* other, std::size_t blocks,
                                        const Root* roots, const Point* corrections, std::size_t ahead) {
  for (; blocks > 0; blocks--, data += 2 * kLeaf, roots += kLeaf - 1) {
    Point twiddles[kLeaf - 1];
    correctRoots<kLeaf>(twiddles, roots, corrections);
    const auto forward = [&](Point* x, const Point* first)
                             PROTHGRID_LAMBDA { butterfly<kLeaf, false>(twiddles, from(first, 2), into(x)); };
    Point a[kLeaf];
    Point b[kLeaf];
    forward(b, data + 1);
    forward(a, data);
    if constexpr (kSquare) {
      PROTHGRID_UNROLL
      for (std::size_t f = 0; f < kLeaf; f++) {
        squarePair(a[f], b[f], leafModulus(twiddles[0], f));
        if (ahead == 0) continue;
        prefetch<false>(data + 2 * f, ahead);
        prefetch<false>(data + 2 * f + 1, ahead);
      }
    } else {
      Point c[kLeaf];
      Point d[kLeaf];
      forward(c, other);
      forward(d, other + 1);
      other += 2 * kLeaf;
      PROTHGRID_UNROLL
      for (std::size_t f = 0; f < kLeaf; f++)
        multiplyPair(a[f], b[f], c[f], d[f], leafModulus(twiddles[0], f));
    }
    butterfly<kLeaf, true>(twiddles, from(b), into(data + 1, 2));
    butterfly<kLeaf, true>(twiddles, from(a), into(data, 2));
  }
}

/// The pass over one group of rows.
class RowPass {
 public:
  /// Multiplies `data` by `other`, which it spoils; or squares it, if `other` is null.
  static void run(const Plan& plan, const Twiddles& twiddles, std::size_t pitch, std::size_t group,
                  Point* data, Point* other) {
    const std::size_t start = group * kLanes * pitch;
    const Point* corrections =
        reinterpret_cast<const Point*>(twiddles.corrections.data()) + group * twiddles.correctionsInGroup;
    const std::size_t groupBytes = kLanes * pitch * sizeof(Point);
    const bool fetch = !kMachine.wide() || plan.rows * pitch * sizeof(Point) > kCachedBytes;
    const RowPass pass(twiddles, corrections, data, other, fetch ? groupBytes : 0);
    transposingStep<false>(data + start, pitch, plan.columns, corrections);
    if (other != nullptr) transposingStep<false>(other + start, pitch, plan.columns, corrections);
    for (std::size_t block = 0; block < kLanes; block++) {
      pass.convolve(twiddles.rowSteps.data(), start + block * pitch, block, 1);
    }
    transposingStep<true>(data + start, pitch, plan.columns, corrections);
  }

 private:
  RowPass(const Twiddles& twiddles, const Point* corrections, Point* data, Point* other, std::size_t ahead)
      : leaf_(&twiddles.rowSteps.back()),
        corrections_(corrections),
        data_(data),
        other_(other),
        ahead_(ahead) {}

  /// Takes consecutive blocks through a step and all later ones, and back: depth first, until they fit the
  /// cache.
  void convolve(const Step* step, std::size_t offset, std::size_t first, std::size_t blocks) const {
    const std::size_t radix = step->radix;
    const std::size_t stride = step->stride;
    const Root* roots = &step->roots[first * (radix - 1)];
    const Point* corrections = corrections_ + step->firstCorrection;
    Point* data = data_ + offset;
    if (step == leaf_) {
      if (other_ == nullptr) return leafStep<true>(data, nullptr, blocks, roots, corrections, ahead_);
      return leafStep<false>(data, other_ + offset, blocks, roots, corrections, ahead_);
    }
    withRadix(step->radix, [&](auto p) {
      rowStep<p, false>(data, blocks, stride, roots, corrections);
      if (other_ != nullptr) rowStep<p, false>(other_ + offset, blocks, stride, roots, corrections);
    });
    const std::size_t parts = blocks * radix;
    const std::size_t together = std::max<std::size_t>(1, kBlockBytes / sizeof(Point) / stride);
    for (std::size_t part = 0; part < parts; part += together) {
      convolve(step + 1, offset + part * stride, first * radix + part, std::min(together, parts - part));
    }
    withRadix(step->radix, [&](auto p) { rowStep<p, true>(data, blocks, stride, roots, corrections); });
  }

  const Step* leaf_;
  const Point* corrections_;
  Point* data_;
  Point* other_;
  std::size_t ahead_;
};

}  // namespace prothgrid::PROTHGRID_ISA::passes
