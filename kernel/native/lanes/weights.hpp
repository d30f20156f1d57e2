// For the padded transform: the weights and bases of all words, from two small tables.
#pragma once

#include <cmath>

#include "arithmetic/aligned.hpp"
#include "lanes/bits.hpp"
#include "lanes/positions.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {

/// What a carry needs to know of word j. Carries leave a digit as a fraction of its base, and the weight of
/// word j times its base is 2^q times the weight of word j + 1. So a fraction is weighted by the latter.
struct Word {
  /// 2^(2 − ε)/weight(j).
  Vec unweight;
  Vec inverseBase;
  /// 2^(1 + ε)·weight(j + 1).
  Vec weight;
};

/// A row's or a column's share in a word's weight and in its inverse.
struct Share {
  Vec unweight;
  Vec weight;
};

/// Shares multiply to a number in [2, 8). Clearing the last bit of its exponent brings it into [2, 4).
PROTHGRID_INLINE Vec normalizedProduct(Vec a, Vec b) {
  return fromBits(bitsOf(a * b) & ~(std::uint64_t{1} << 52));
}

/// A word has the extra bit just when the next weight reaches a threshold. `basePivot` is made so that the
/// subtraction then borrows from the exponent.
PROTHGRID_INLINE Word wordAt(const Share& row, const Share& column, Words basePivot) {
  const Vec weight = normalizedProduct(row.weight, column.weight);
  return {normalizedProduct(row.unweight, column.unweight),
          fromBits((basePivot - bitsOf(weight)) & kExponentBits), weight};
}

/// Word j is in row j / columns and column j % columns.
struct Weights {
  Weights(const std::vector<lanes::Positions>& positions, std::size_t rowCount, std::size_t columnCount)
      : rows(rowCount), columns(columnCount) {
    for (std::size_t r = 0; r < rowCount; r++) {
      rows[r] = {
          perLane([&](std::size_t i) { return 2 * positions[i].inverseWeight(r * columnCount, true); }),
          perLane([&](std::size_t i) { return 2 * positions[i].weight(r * columnCount, true); })};
    }
    for (std::size_t c = 0; c < columnCount; c++) {
      columns[c] = {perLane([&](std::size_t i) { return positions[i].inverseWeight(c, false); }),
                    perLane([&](std::size_t i) { return positions[i].weight(c + 1, false); })};
    }
    const Vec largest = perLane([&](std::size_t i) { return std::ldexp(1.0, -positions[i].fewestBits()); });
    const Vec threshold =
        perLane([&](std::size_t i) { return 4 / (positions[i].power(1, 0).high * largest[i]); });
    basePivot = bitsOf(threshold) + bitsOf(largest) - 1;
  }

  PROTHGRID_INLINE Word at(std::size_t row, std::size_t column) const {
    return wordAt(rows[row], columns[column], basePivot);
  }

  Aligned<Share> rows;
  Aligned<Share> columns;
  Words basePivot;
};

/// A weighted fraction times `unweight` and this is its digit.
inline DoubleDouble sumScale(const lanes::Positions& positions) { return positions.power(1, 0) / 8; }
/// The same for a sum of products of weighted fractions.
inline DoubleDouble productScale(const lanes::Positions& positions) { return positions.power(2, 1) / 16; }

/// The nearest integer. Adds the distance to it to the round-off that is being watched.
PROTHGRID_INLINE Vec roundWatched(Vec x, Vec& worst) {
  const Vec rounded = nearest(x);
  worst = maxAbs(worst, x - rounded);
  return rounded;
}

/// x/base = carry + fraction, exactly, with |fraction| ≤ 1/2.
struct Split {
  Vec carry;
  Vec fraction;
};

PROTHGRID_INLINE Split split(Vec x, Vec inverseBase) {
  const Vec quotient = x * inverseBase;
  const Vec carry = nearest(quotient);
  return {carry, quotient - carry};
}

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
