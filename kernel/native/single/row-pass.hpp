// The row pass: finishes the transform along the rows, multiplies, and starts back. It takes kLanes rows at a
// time and transposes them, so that each lane has a row of its own and no later step needs a shuffle.
#pragma once

#include <algorithm>
#include <cstddef>

#include "single/leaf.hpp"

namespace prothgrid::PROTHGRID_ISA::passes {

/// The step across the lanes. Each of its kLanes blocks takes the place of one row.
template <bool kInverse>
__attribute__((noinline)) void transposingStep(Point* group, std::size_t pitch, std::size_t columns,
                                               const Point* table) {
  Cursor entries(table);
  const Points twiddles{entries};
  Cursor at(group);
  const Points column{at, pitch * sizeof(Point)};
  for (const char* end = at.address() + columns * sizeof(Point); at.address() != end;
       at.advance(sizeof(Point))) {
    Vec re[kLanes];
    Vec im[kLanes];
    if constexpr (kInverse) {
      inverseDft<kLanes>(column, [&](std::size_t j, Point y) PROTHGRID_LAMBDA {
        const Point leg = j == 0 ? y : timesConjugate(y, twiddles[j - 1]);
        re[j] = leg.re;
        im[j] = leg.im;
      });
      transpose(re);
      transpose(im);
      PROTHGRID_UNROLL
      for (std::size_t j = 0; j < kLanes; j++) column[j].store({re[j], im[j]});
    } else {
      loadTransposed([&](std::size_t j) PROTHGRID_LAMBDA { return column[j].re; }, re);
      loadTransposed([&](std::size_t j) PROTHGRID_LAMBDA { return column[j].im; }, im);
      const auto leg = [&](std::size_t j) PROTHGRID_LAMBDA {
        return j == 0 ? Point{re[0], im[0]} : Point{re[j], im[j]} * twiddles[j - 1];
      };
      forwardDft<kLanes>(leg, into(column));
    }
  }
}

template <std::size_t P, bool kInverse>
__attribute__((noinline)) void rowStep(Point* first, std::size_t blocks, std::size_t stride,
                                       const Root* table, const Point* deltas) {
  // A stride is a multiple of kLeaf.
  constexpr std::size_t kTogether = P <= 4 ? 2 : 1;
  const std::size_t distance = stride * sizeof(Point);
  Cursor roots(table);
  Cursor corrections(deltas);
  Cursor at(first);
  for (; blocks > 0; blocks--, at.advance((P - 1) * distance), roots.advance((P - 1) * sizeof(Root))) {
    const auto twiddle = [&](std::size_t j)
                             PROTHGRID_LAMBDA { return corrected(Roots{roots}[j], Points{corrections}[j]); };
    withTwiddles<P>(twiddle, [&](const auto& twiddles) PROTHGRID_LAMBDA {
      const char* end = at.address() + distance;
      do {
        PROTHGRID_UNROLL
        for (std::size_t i = 0; i < kTogether; i++) butterfly<P, kInverse>({at, distance, i}, twiddles);
        at.advance(kTogether * sizeof(Point));
      } while (at.address() != end);
    });
  }
}

/// The first row of a cyclic plan is a real polynomial modulo X^2w − 1, with its upper half in the imaginary
/// parts. It keeps its remainder modulo X^w + 1, and goes on as any other row. The remainder modulo X^w − 1
/// goes to `realRow`, transformed across its lanes, each of which then has a block of its own.
__attribute__((noinline)) inline void splitFirstRow(Point* first, Point* realRow, std::size_t columns,
                                                    const Point* table) {
  Point matrix[kLanes];
  forEachBelow<kLanes>([&](auto lane) PROTHGRID_LAMBDA { write(matrix[lane], read(table[lane])); });
  // Two loops, so that each sum is broadcast from memory, long after it was stored.
  for (std::size_t column = 0; column < columns; column++) {
    const Point halves = read(first[column]);
    write(first[column], {halves.re - halves.im, Vec{}});
    realRow[column].re = halves.re + halves.im;
  }
  for (std::size_t column = 0; column < columns; column++) {
    const auto* sums = reinterpret_cast<const double*>(realRow + column);
    // The first lane is neither turned nor weighed.
    Point blocks{mulAdd(broadcast(sums[1]), matrix[1].re, broadcast(sums[0])),
                 broadcast(sums[1]) * matrix[1].im};
    PROTHGRID_UNROLL
    for (std::size_t lane = 2; lane < kLanes; lane++)
      blocks = lanewise::plus(blocks, broadcast(sums[lane]), read(matrix[lane]));
    write(realRow[column], blocks);
  }
}

__attribute__((noinline)) inline void joinFirstRow(Point* first, const Point* realRow, std::size_t columns,
                                                   const Point* table) {
  constexpr std::size_t kHalf = kLanes / 2;
  Point matrix[kLanes];
  forEachBelow<kLanes>([&](auto f) PROTHGRID_LAMBDA { write(matrix[f], read(table[f])); });
  for (std::size_t column = 0; column < columns; column++) {
    const auto* blocks = reinterpret_cast<const double*>(realRow + column);
    // Blocks 0 and kHalf are real, and the upper ones are the conjugates of the lower.
    Vec halfSum = mulAdd(broadcast(blocks[0]), matrix[0].re, broadcast(blocks[kHalf]) * matrix[kHalf].re);
    PROTHGRID_UNROLL
    for (std::size_t f = 1; f < kHalf; f++) {
      halfSum = mulAdd(broadcast(blocks[f]), matrix[f].re, halfSum);
      halfSum = mulAdd(broadcast(blocks[kLanes + f]), matrix[f].im, halfSum);
    }
    const Vec difference = first[column].re;
    write(first[column],
          {mulAdd(difference, broadcast(0.5), halfSum), negMulAdd(difference, broadcast(0.5), halfSum)});
  }
}

/// The pass over one group of rows.
class RowPass {
 public:
  /// It may fetch the next group.
  static void run(const Plan& plan, const Twiddles& twiddles, std::size_t pitch, std::size_t group,
                  const Terms& terms, bool fetch) {
    const bool hasRealRow = group == 0 && plan.shape() == Shape::cyclic;
    const std::size_t realRow = plan.rows * pitch;
    const auto* matrices = reinterpret_cast<const Point*>(twiddles.realRow.data());
    if (hasRealRow) {
      terms.forEachInput(
          [&](Point* input) { splitFirstRow(input, input + realRow, plan.columns, matrices); });
      RowPass(twiddles, plan.rows / kLanes, terms, 0).convolve(twiddles.rowSteps.data(), realRow, 0, 1);
    }
    const std::size_t start = group * kLanes * pitch;
    const RowPass pass(twiddles, group, terms, fetch ? kLanes * pitch : 0);
    terms.forEachInput(
        [&](Point* input) { transposingStep<false>(input + start, pitch, plan.columns, pass.corrections_); });
    for (std::size_t block = 0; block < kLanes; block++) {
      pass.convolve(twiddles.rowSteps.data(), start + block * pitch, block, 1);
    }
    if (terms.keeps) return;
    transposingStep<true>(terms.data + start, pitch, plan.columns, pass.corrections_ + kLanes - 1);
    if (hasRealRow) joinFirstRow(terms.data, terms.data + realRow, plan.columns, matrices + kLanes);
  }

 private:
  RowPass(const Twiddles& twiddles, std::size_t group, const Terms& terms, std::size_t ahead)
      : twiddles_(twiddles),
        corrections_(reinterpret_cast<const Point*>(twiddles.corrections.data()) +
                     group * twiddles.correctionsInGroup),
        terms_(terms),
        ahead_(ahead) {}

  /// Takes consecutive blocks through a step and all later ones, and back: depth first, until they fit the
  /// cache.
  void convolve(const Step* step, std::size_t offset, std::size_t first, std::size_t blocks) const {
    const std::size_t radix = step->radix;
    const std::size_t stride = step->stride;
    const Root* roots = &step->roots[0][first * (radix - 1)];
    const Point* corrections = corrections_ + step->firstCorrection;
    Point* data = terms_.data + offset;
    if (step == &twiddles_.rowSteps.back()) {
      const Leaves leaves{blocks, roots, corrections, twiddles_.leafReturns, ahead_};
      return withConstant<2, 3, 4, 5, 6, 7>(stride, [&](auto tail) {
        terms_.isSquare() ? squareLeaves<tail>(data, leaves) : multiplyLeaves<tail>(terms_, offset, leaves);
      });
    }
    withRadix(step->radix, [&](auto p) {
      terms_.forEachInput(
          [&](Point* input) { rowStep<p, false>(input + offset, blocks, stride, roots, corrections); });
    });
    const std::size_t parts = blocks * radix;
    const std::size_t together = std::max<std::size_t>(1, kBlockBytes / sizeof(Point) / stride);
    for (std::size_t part = 0; part < parts; part += together) {
      convolve(step + 1, offset + part * stride, first * radix + part, std::min(together, parts - part));
    }
    if (terms_.keeps) return;
    const Root* returns = &step->roots[1][first * (radix - 1)];
    withRadix(step->radix, [&](auto p) { rowStep<p, true>(data, blocks, stride, returns, corrections); });
  }

  const Twiddles& twiddles_;
  const Point* corrections_;
  const Terms& terms_;
  std::size_t ahead_;
};

}  // namespace prothgrid::PROTHGRID_ISA::passes
