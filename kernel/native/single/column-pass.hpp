// The column pass: finishes the inverse transform down the columns, carries, and starts the next transform.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "single/butterflies.hpp"
#include "single/carry.hpp"

namespace prothgrid::PROTHGRID_ISA::passes {

inline constexpr std::size_t kEdge = kMachine.edgeRadix();
inline constexpr std::size_t kChunk = kMachine.chunk();

/// One step over a chunk of columns.
template <std::size_t P, bool kInverse>
__attribute__((noinline)) void columnStep(Point* chunk, std::size_t pitch, std::size_t rows,
                                          std::size_t stride, const Root* roots) {
  const std::size_t distance = stride * pitch;
  for (std::size_t first = 0; first < rows; first += P * stride, roots += P - 1) {
    Point twiddles[P - 1];
    PROTHGRID_UNROLL
    for (std::size_t j = 0; j + 1 < P; j++) twiddles[j] = spread(roots[j]);
    for (std::size_t row = first; row < first + stride; row++) {
      Point* start = chunk + row * pitch;
#pragma GCC unroll 1
      for (Point* x = start; x != start + kChunk; x++) {
        butterflyInPlace<P, kInverse>(x, distance, twiddles);
      }
    }
  }
}

/// The parts of the pass. Each works on one column or one chunk; the carries between columns are the
/// caller's.
class ColumnPass {
 public:
  ColumnPass(const Plan& plan, const WordMap& map, const Twiddles& twiddles, std::size_t pitch)
      : plan_(plan), steps_(twiddles.columnSteps), tables_(plan, map), pitch_(pitch), places_(lines()) {
    for (std::size_t place = 0; place < lines(); place++) places_[carriedLine(plan, place)] = place;
  }

  /// All steps but the first.
  template <bool kInverse>
  void innerSteps(Point* chunk) const {
    for (std::size_t i = 1; i < steps_.size(); i++) {
      const Step& step = steps_[kInverse ? steps_.size() - i : i];
      withRadix(step.radix, [&](auto p) {
        columnStep<p, kInverse>(chunk, pitch_, plan_.rows, step.stride, step.roots.data());
      });
    }
  }

  /// Weights a chunk of words, and takes it through the first half of the transform.
  void begin(Point* data, std::size_t first) const {
    for (std::size_t column = first; column < first + kChunk; column++) {
      plan_.padded ? weigh<true>(data, column) : weigh<false>(data, column);
    }
    innerSteps<false>(data + first);
  }

  /// The last step back and the carries, which leave words in a column. It also fetches a column to come.
  template <typename C>
  __attribute__((noinline)) void carry(Point* data, std::size_t column, Vec* carries, const Factors& given,
                                       RoundOff& soFar) const {
    const Factors factors = given;
    const Edge inverse = edgeOf(column, 1);
    const Base base = baseOf(column);
    const double* grids = tables_.grids.data();
    const std::uint16_t* patterns = &tables_.patterns[column * lines()];
    const CarryTables::LineWeight* weights = tables_.lineWeights.data();
    const std::size_t pitch = pitch_;
    const std::size_t distance = plan_.rows / kEdge * pitch;
    RoundOff roundOff = soFar;
    for (Point *at = data + column, *end = at + distance; at != end; at += pitch) {
      const auto carryPoint = [&](std::size_t j, Point output) PROTHGRID_LAMBDA {
        prefetch<kMachine.wide()>(at + j * distance, (kMachine.wide() ? 1 : 2) * kChunk * sizeof(Point));
        if (j == 0) output = output * inverse.weight;
        Vec parts[] = {output.re, output.im};
        PROTHGRID_UNROLL
        for (std::size_t half = 0; half < C::kHalves; half++) {
          const std::size_t place = j * C::kHalves + half;
          parts[half] =
              C::digitOf(parts + half, broadcast(weights[place].inverse), carries + place * C::kCount,
                         factors, gridAt(grids, patterns[place]), base, roundOff);
        }
        into(at, distance)(j, Point{parts[0], parts[1]});
      };
      butterfly<kEdge, true>(inverse.twiddles, from(at, distance), carryPoint);
      carries += kEdge * C::kHalves * C::kCount;
      patterns += kEdge * C::kHalves;
      weights += kEdge * C::kHalves;
    }
    soFar = roundOff;
  }

  /// Adds carries to a column of words.
  template <typename C>
  void absorb(Point* data, std::size_t column, Vec* carries, const Factors& given, bool last) const {
    const Factors factors = given;
    const Base base = baseOf(column);
    const double* grids = tables_.grids.data();
    const std::uint16_t* patterns = &tables_.patterns[column * lines()];
    const std::size_t pitch = pitch_;
    const std::size_t distance = plan_.rows / kEdge * pitch;
    for (Point *at = data + column, *end = at + distance; at != end; at += pitch) {
      for (std::size_t j = 0; j < kEdge; j++) {
        Point& x = at[j * distance];
        x.re = C::absorb(x.re, carries, factors, gridAt(grids, *patterns++), base, last);
        if constexpr (!C::kPadded)
          x.im = C::absorb(x.im, carries + C::kCount, factors, gridAt(grids, *patterns++), base, last);
        carries += C::kHalves * C::kCount;
      }
    }
  }

  /// Makes the carries into a column zero.
  void clearCarries(Vec* carries, std::size_t chains, std::size_t column) const {
    for (std::size_t place = 0; place < lines(); place++) {
      const Vec rounder = rounderOf(column, place);
      for (std::size_t chain = 0; chain < chains; chain++) *carries++ = rounder;
    }
  }

  /// Turns the carries out of the last column into carries into the first, each one lane on. Gives the one
  /// that leaves the number.
  template <typename C>
  Wide rotateCarries(Vec* carries, const Factors& factors) const {
    std::int64_t leaving[C::kCount];
    for (std::size_t chain = 0; chain < C::kCount; chain++) {
      Vec below = broadcast(kRounder);
      for (const std::size_t place : places_) {
        Vec& carry = carries[place * C::kCount + chain];
        const Vec moved = shiftLanes(below, carry);
        below = carry;
        carry = withRounder(moved, rounderOf(0, place));
      }
      leaving[chain] = toInteger(withRounder(below, broadcast(kRounder))[kLanes - 1] - kRounder);
    }
    return C::total(leaving, factors);
  }

 private:
  /// The twiddles of the first step, with a column's weights folded in.
  struct Edge {
    Vec weight;
    Point twiddles[kEdge - 1];
  };

  std::size_t lines() const { return plan_.halves() * plan_.rows; }

  static PROTHGRID_INLINE const Grid& gridAt(const double* grids, std::size_t pattern) {
    return *reinterpret_cast<const Grid*>(grids + pattern);
  }

  Vec rounderOf(std::size_t column, std::size_t place) const {
    return gridAt(tables_.grids.data(), tables_.patterns[column * lines() + place]).rounder;
  }

  PROTHGRID_INLINE Base baseOf(std::size_t column) const {
    const double base = tables_.bases[column];
    return {broadcast(base), broadcast(1 / base)};
  }

  PROTHGRID_INLINE Edge edgeOf(std::size_t column, std::size_t direction) const {
    Edge edge;
    edge.weight = loadVec(&tables_.columnWeights[(2 * column + direction) * kLanes]);
    PROTHGRID_UNROLL
    for (std::size_t j = 0; j + 1 < kEdge; j++) edge.twiddles[j] = spread(steps_[0].roots[j]) * edge.weight;
    return edge;
  }

  /// The last lane of `below`, and then all but the last of x.
  static PROTHGRID_INLINE Vec shiftLanes(Vec below, Vec x) {
    Vec moved{};
    PROTHGRID_UNROLL
    for (std::size_t lane = 0; lane < kLanes; lane++)
      moved[lane] = lane == 0 ? below[kLanes - 1] : x[lane - 1];
    return moved;
  }

  /// The weights and the first step.
  template <bool kPadded>
  void weigh(Point* data, std::size_t column) const {
    const Edge edge = edgeOf(column, 0);
    const CarryTables::LineWeight* weights = tables_.lineWeights.data();
    const std::size_t pitch = pitch_;
    const std::size_t distance = plan_.rows / kEdge * pitch;
    for (Point *at = data + column, *end = at + distance; at != end; at += pitch) {
      const auto weighted = [&](std::size_t j) PROTHGRID_LAMBDA {
        const Point& x = at[j * distance];
        if constexpr (kPadded) {
          const Vec word = x.re * weights[j].forward;
          return j == 0 ? Point{word * edge.weight, Vec{}} : edge.twiddles[j - 1] * word;
        } else {
          const Point words = {x.re * weights[2 * j].forward, x.im * weights[2 * j + 1].forward};
          return j == 0 ? words * edge.weight : words * edge.twiddles[j - 1];
        }
      };
      smallDft<kEdge>(weighted, into(at, distance));
      weights += kPadded ? kEdge : 2 * kEdge;
    }
  }

  const Plan& plan_;
  const std::vector<Step>& steps_;
  const CarryTables tables_;
  const std::size_t pitch_;
  /// The inverse of `carriedLine`.
  std::vector<std::size_t> places_;
};

}  // namespace prothgrid::PROTHGRID_ISA::passes
