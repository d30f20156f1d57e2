// The twiddles, weights and rounding constants of a plan. Together they are a small part of the data's size.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "arithmetic/aligned.hpp"
#include "single/plan.hpp"
#include "single/words.hpp"

namespace prothgrid::single {

struct Root {
  double re;
  double im;
};

/// One step of radix P. It takes each block, a polynomial modulo X^(P · stride) − ζ^P, to its P remainders
/// modulo X^stride − ζω^f, where ω^P = 1. The transform starts from X^points − i, and needs no reordering.
struct Step {
  unsigned radix;
  /// In rows for the column pass, and in columns for the row pass.
  std::size_t stride;
  /// ζ^1 … ζ^(P − 1) for each block.
  std::vector<Root> roots;
  /// Row pass: where this step's P − 1 entries start, among the corrections of a group.
  std::size_t firstCorrection;
};

struct Twiddles {
  explicit Twiddles(const Plan& plan);

  /// The first is fused with the carries.
  std::vector<Step> columnSteps;
  /// After the transposing step; the last is fused with the product. The roots are those of X^m − 1.
  std::vector<Step> rowSteps;

  /// Complex vectors for each group of rows, one row in each lane. First come the transposing step's own
  /// twiddles. Then, for each later step, δ such that a row's twiddle is root · (1 + δ). As δ is small, that
  /// product is nearly as exact as a table of the data's own size.
  Aligned<double> corrections;
  std::size_t correctionsInGroup = 0;
};

/// Lines (a row's real or imaginary parts) are in the order that the carries visit them: see `carriedLine`.
struct CarryTables {
  CarryTables(const Plan& plan, const WordMap& map);

  struct LineWeight {
    double forward;
    double inverse;
  };
  std::vector<LineWeight> lineWeights;

  /// Two vectors for each column: the weights of its lanes, and their inverses times the transform's scale.
  Aligned<double> columnWeights;
  /// For each column, 2^(the nominal size of its words).
  std::vector<double> bases;

  /// The constants of one vector of words depend only on its base and on the excess of each word and of its
  /// successor. There are few such patterns; each has the three vectors of `Grid` in carry.hpp.
  Aligned<double> grids;
  /// For each column and line, where its pattern starts in `grids`.
  std::vector<std::uint16_t> patterns;
};

/// The line that is visited in a given place: by butterfly of the fused step, then by leg, then by half.
inline std::size_t carriedLine(const Plan& plan, std::size_t place) {
  const std::size_t radix = plan.machine.edgeRadix();
  const std::size_t point = place / plan.halves();
  return place % plan.halves() * plan.rows + point % radix * (plan.rows / radix) + point / radix;
}

}  // namespace prothgrid::single
