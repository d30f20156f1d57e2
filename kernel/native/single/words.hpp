// Where each word of the number starts, and what it weighs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "arithmetic/double-double.hpp"
#include "single/plan.hpp"

namespace prothgrid::single {

/// With q digits of base b in the mean word, word j starts at digit ⌈qj⌉ and weighs b^(⌈qj⌉ − qj).
///
/// An index is a sum of parts: one for each step down the columns, one for the lane and one for the column.
/// Rounding each part up by itself gives a *nominal* position, which is a few digits too high: the word's
/// *excess*. The transform holds word / b^excess at the nominal position. Its weight is then a plain product
/// of one factor for each step, which goes into that step's twiddles and so costs nothing. Only the grid that
/// a carry rounds to differs from word to word.
class WordMap {
 public:
  /// ⌈qj⌉ for one part j of an index, and by how much it was rounded up, in units of 1 / `unit_`.
  struct Mark {
    std::uint64_t position;
    std::uint64_t slack;
  };

  struct Word {
    /// Below halves · rows: the lower half's rows come first.
    std::size_t line;
    std::size_t lane;
    std::size_t column;
    std::uint64_t position;
    unsigned digits;
    unsigned excess;
  };

  explicit WordMap(const Plan& plan);

  Mark mark(std::size_t index) const;
  /// b^(position − q · index)
  DoubleDouble weight(std::size_t index, std::uint64_t position) const;
  DoubleDouble weight(std::size_t index) const { return weight(index, mark(index).position); }
  DoubleDouble power(int exponent) const;

  const Mark& lineMark(std::size_t line) const { return lines_[line]; }
  /// The excess that all words of a line have, because its index is rounded up in parts.
  unsigned lift(std::size_t line) const { return lifts_[line]; }
  const Mark& laneMark(std::size_t lane) const { return lanes_[lane]; }
  /// Up to `columns`, where the word after a lane's last one is.
  const Mark& columnMark(std::size_t column) const { return columns_[column]; }

  /// The excess beyond a line's lift.
  unsigned excessOf(std::uint64_t slack) const { return (slack >= unit_) + (slack >= 2 * unit_); }

  Word word(std::size_t line, std::size_t lane, std::size_t column) const {
    const Mark& here = columns_[column];
    const Mark& next = columns_[column + 1];
    const std::uint64_t slack = lines_[line].slack + lanes_[lane].slack;
    const unsigned excess = excessOf(slack + here.slack);
    const std::uint64_t digits = next.position - excessOf(slack + next.slack) - (here.position - excess);
    const std::uint64_t position = lines_[line].position + lanes_[lane].position + here.position - excess;
    return {line, lane, column, position, static_cast<unsigned>(digits), lifts_[line] + excess};
  }

  /// From the least significant word up.
  template <typename Visit>
  void forEach(Visit&& visit) const {
    for (std::size_t line = 0; line < lines_.size(); line++) {
      for (std::size_t lane = 0; lane < lanes_.size(); lane++) {
        for (std::size_t column = 0; column + 1 < columns_.size(); column++) visit(word(line, lane, column));
      }
    }
  }

 private:
  Plan plan_;
  /// log2 b, and log2 k unless the words are padded, with 64 bits after the point.
  Wide logOfBase_;
  Wide logOfK_;
  /// The digits that the words span besides: n, and those of k if the words are padded.
  std::uint64_t wholeDigits_;
  /// q = span_ / unit_, to 30 bits in log_b k. Exact integers keep ⌈qi⌉ + ⌈qj⌉ ≥ ⌈q(i + j)⌉ true in ties.
  std::uint64_t span_;
  std::uint64_t unit_;
  std::vector<Mark> lines_;
  std::vector<unsigned> lifts_;
  std::vector<Mark> lanes_;
  std::vector<Mark> columns_;
};

/// An element orders its words by row, column, half and lane.
inline std::size_t slotOf(const Plan& plan, const WordMap::Word& word) {
  const std::size_t half = word.line >= plan.rows ? 1 : 0;
  const std::size_t point = (word.line - half * plan.rows) * plan.columns + word.column;
  return (point * plan.halves() + half) * plan.machine.lanes + word.lane;
}

/// An element holds each word of residue / k as a float. In base 2 the words are divided by 2^excess
/// already. In other bases that is not exact, and waits for the transform.
void writeElement(const Plan& plan, const WordMap& map, const Limbs& residue, float* element);
Limbs residueOf(const Plan& plan, const WordMap& map, const float* element);

/// b^digits, for the digits of one word.
inline std::int64_t wordBase(const Form& form, unsigned digits) {
  std::int64_t base = 1;
  for (; digits > 0; digits--) base *= form.b;
  return base;
}

/// Converts a double that should be an integer. After a failed product it may be anything, even NaN.
inline std::int64_t toInteger(double x) {
  return x > -0x1p53 && x < 0x1p53 ? static_cast<std::int64_t>(x) : 0;
}

/// The low bits of a value, as a digit in [−2^(bits − 1), 2^(bits − 1)).
inline std::int64_t balancedDigit(std::uint64_t value, unsigned bits) {
  return static_cast<std::int64_t>(value << (64 - bits)) >> (64 - bits);
}

/// Each part of an index adds less than a bit, and no plan has so many parts.
inline constexpr unsigned kExcessLimit = 16;

/// 2^excess, and its inverse.
inline double excessUp(unsigned excess) { return static_cast<double>(1 << excess); }
inline double excessDown(unsigned excess) { return excessUp(kExcessLimit - excess) / (1 << kExcessLimit); }

}  // namespace prothgrid::single
