// The twiddles and rounding constants of a plan. Together they are a small part of the data's size.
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
///
/// A cyclic plan starts from X^words − 1, whose coefficients are real, and keeps one remainder of each
/// conjugate pair. So its first block is always real: a polynomial modulo X^(2P · stride) − 1, with its upper
/// half in the imaginary parts. A step takes that to a shorter one of its kind, and P − 1 complex remainders.
struct Step {
  unsigned radix;
  /// In rows for the column pass, and in columns for the row pass.
  std::size_t stride;
  /// For each block and 0 < j < P: ζ^j times the weight of leg j, and then, to go back, ζ^j over that weight.
  std::vector<Root> roots[2];
  /// Row pass: where this step's P − 1 entries start, among the corrections of a group.
  std::size_t firstCorrection;
};

/// Part f > 0 of a real block is modulo X^stride − e^(2πi · frequency / 2P).
constexpr std::size_t realFrequency(std::size_t radix, std::size_t f) {
  if (radix % 2 == 1) return f;
  return f < radix / 2 ? 2 * realFrequency(radix / 2, f) : 1 + 4 * (f - radix / 2);
}

struct Twiddles {
  Twiddles(const Plan& plan, const WordMap& map);

  /// After the edge, which is the step that is fused with the carries.
  std::vector<Step> columnSteps;
  /// After the transposing step. The last is the leaf. The roots are those of X^m − 1.
  std::vector<Step> rowSteps;
  /// What turns the leaf's twiddles into those that go back: 1 / weight², for each leg but the first.
  double leafReturns[kLeaf - 1];

  /// Complex vectors for each group of rows, one row in each lane. First come the transposing step's own
  /// twiddles, there and then back. Then, for each later step, δ such that a row's twiddle is root · (1 + δ).
  /// As δ is small, that product is nearly as exact as a table of the data's own size.
  Aligned<double> corrections;
  std::size_t correctionsInGroup = 0;

  /// A cyclic plan's real row, which has the last group of `corrections`, is transformed across its lanes by
  /// a matrix. These are its columns, as complex vectors, there and then back.
  Aligned<double> realRow;

  /// The edge has a real 2 × 2 matrix for each leg, since a number's two words differ in weight. A set holds
  /// those that go forward, and then those that go back. Each entry has `Machine::copies()`.
  Aligned<double> edges;
  /// For each column, where its set starts. The sets differ by the power of b that brings the row pass's
  /// weights to the column's own.
  std::vector<std::size_t> edgeOfColumn;
};

/// Lines (a row's real or imaginary parts) are in the order that the carries visit them: see `carriedLine`.
struct CarryTables {
  CarryTables(const Plan& plan, const WordMap& map);

  /// In base 2, for each column: 2^−(the nominal size of the words before its own). The first has 1.
  std::vector<double> carryScales;

  /// The constants of one vector of words depend only on its size and on the excess of each word and of its
  /// successor. There are few such patterns, and each has a vector in these three tables.
  ///
  /// Adding a rounder, 1.5 · 2^(52 − excess), rounds to a word's grid.
  Aligned<double> rounders;
  /// The next word's rounder times the base, less this one's.
  Aligned<double> splitters;
  /// 2^excess
  Aligned<double> errorScales;

  /// Other bases have one table in their place, with these vectors side by side for each pattern: b^excess,
  /// 1 / the word's base, that base, and b^−excess.
  enum RadixConstant : std::uint8_t { kUp, kInverseBase, kBase, kDown, kRadixConstants };
  Aligned<double> radixConstants;

  /// For each column and line, the byte where its pattern would start in a table of one vector for each.
  std::vector<std::uint16_t> patterns;
  std::size_t lines;
};

/// The line that is visited in a given place: by butterfly of the edge, then by leg, then by half.
inline std::size_t carriedLine(const Plan& plan, std::size_t place) {
  const std::size_t radix = plan.machine.edgeRadix();
  const std::size_t point = place / plan.halves();
  return place % plan.halves() * plan.rows + point % radix * (plan.rows / radix) + point / radix;
}

}  // namespace prothgrid::single
