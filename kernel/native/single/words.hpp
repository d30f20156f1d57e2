// Where each word of the number starts, and what it weighs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "single/plan.hpp"

namespace prothgrid::single {

/// With q bits in the mean word, word j starts at bit ⌈qj⌉ and weighs 2^(⌈qj⌉ − qj).
///
/// An index is a sum of three parts: for the row (and half), the lane and the column. Rounding each part up
/// by itself gives a *nominal* position, which is 0, 1 or 2 bits too high: the word's *excess*. The transform
/// holds digit / 2^excess at the nominal position. Its weight is then a plain product of three small tables'
/// entries, and only the grid that a carry rounds to differs from word to word.
class WordMap {
 public:
  /// ⌈qj⌉ for one part j of an index, and by how much it was rounded up, in units of 1 / `unit()`.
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
    unsigned bits;
    unsigned excess;
  };

  explicit WordMap(const Plan& plan);

  std::uint64_t unit() const { return unit_; }
  Mark mark(std::size_t index) const;
  long double weight(std::size_t index) const;

  const Mark& lineMark(std::size_t line) const { return lines_[line]; }
  const Mark& laneMark(std::size_t lane) const { return lanes_[lane]; }
  /// Up to `columns`, where the word after a lane's last one is.
  const Mark& columnMark(std::size_t column) const { return columns_[column]; }

  unsigned excessOf(std::uint64_t slack) const { return (slack >= unit_) + (slack >= 2 * unit_); }

  Word word(std::size_t line, std::size_t lane, std::size_t column) const {
    const Mark& here = columns_[column];
    const Mark& next = columns_[column + 1];
    const std::uint64_t slack = lines_[line].slack + lanes_[lane].slack;
    const unsigned excess = excessOf(slack + here.slack);
    const std::uint64_t bits = next.position - excessOf(slack + next.slack) - (here.position - excess);
    const std::uint64_t nominal = lines_[line].position + lanes_[lane].position + here.position;
    return {line, lane, column, nominal - excess, static_cast<unsigned>(bits), excess};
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
  /// q = span_ / unit_, to 30 bits in log2 k. Exact integers keep ⌈qi⌉ + ⌈qj⌉ ≥ ⌈q(i + j)⌉ true in ties.
  std::uint64_t span_;
  std::uint64_t unit_;
  std::vector<Mark> lines_;
  std::vector<Mark> lanes_;
  std::vector<Mark> columns_;
};

/// An element holds each word as a float, ordered by row, column, half and lane.
void splitIntoWords(const Plan& plan, const WordMap& map, const Limbs& value, float* element);
/// The sum of an element's words, in two's complement, with a limb to spare.
Limbs joinWords(const Plan& plan, const WordMap& map, const float* element);

__extension__ using Wide = __int128;

/// Converts a double that should be an integer. After a failed product it may be anything, even NaN.
inline std::int64_t toInteger(double x) {
  return x > -0x1p53 && x < 0x1p53 ? static_cast<std::int64_t>(x) : 0;
}

/// The low bits of a value, as a digit in [−2^(bits − 1), 2^(bits − 1)).
inline std::int64_t balancedDigit(std::uint64_t value, unsigned bits) {
  return static_cast<std::int64_t>(value << (64 - bits)) >> (64 - bits);
}

/// 2^excess, and its inverse.
inline constexpr double kExcessUp[] = {1, 2, 4};
inline constexpr double kExcessDown[] = {1, 0.5, 0.25};

}  // namespace prothgrid::single
