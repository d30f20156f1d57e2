#pragma once

#include <optional>
#include <vector>

#include "sieve/bits.hpp"

namespace prothgrid::sieve {

/// The `count` values of k from `first` to `last` that the base does not divide. The first is in `column`.
struct Run {
  uint64_t first;
  uint64_t last;
  uint64_t count;
  uint64_t column;
};

/// Numbers k·base^n + sign: some k × an interval of n, or an interval of indices k = n. A cell is
/// row · width + column. The base may be a perfect power.
class Region {
 public:
  static constexpr uint64_t kMaxCells = uint64_t{1} << 31;
  static constexpr uint64_t kMaxN = 100'000'000;
  static constexpr uint64_t kMaxBase = uint64_t{1} << 20;

  /// `bounds` holds the first and last k of each run, ascending; none means indices.
  /// Throws std::invalid_argument.
  Region(const uint64_t* bounds, size_t boundCount, uint64_t nFrom, uint64_t nTo, uint64_t base = 2,
         int sign = 1);

  uint64_t base() const { return base_; }
  int sign() const { return sign_; }
  /// Base 2 has only odd k, and doubles where the others multiply.
  bool isBinary() const { return base_ == 2; }
  bool isCullen() const { return runs_.empty(); }
  const std::vector<Run>& runs() const { return runs_; }
  uint64_t nFrom() const { return nFrom_; }
  uint64_t nTo() const { return nFrom_ + height_ - 1; }
  uint64_t width() const { return width_; }
  uint64_t height() const { return height_; }
  uint64_t cells() const { return width_ * height_; }

  /// How many k up to this one the base does not divide.
  uint64_t rankOf(uint64_t k) const { return k - (isBinary() ? k / 2 : k / base_); }
  /// The next k that the base does not divide.
  uint64_t kAfter(uint64_t k) const { return k + (isBinary() || (k + 1) % base_ == 0 ? 2 : 1); }
  /// The k in a column of this run.
  uint64_t kAt(const Run& run, uint64_t column) const;
  uint64_t kAt(uint64_t column) const;
  /// For a k that the base does not divide.
  std::optional<uint64_t> columnOf(uint64_t k) const;
  /// Whether the odd number p divides the cell's number.
  bool isDivisible(uint64_t cell, uint64_t p) const;

  /// Whether the cell's number is p itself.
  bool holds(uint64_t cell, uint64_t p) const {
    if (!isBinary() || isCullen()) return cell < smallCells_ && smallValueAt(cell) == p;
    const uint64_t n = trailingZeros(p - sign_);
    const uint64_t column = cell - (n - nFrom_) * width_;
    return n >= nFrom_ && column < width_ && kAt(column) == (p - sign_) >> n;
  }

 private:
  /// For a cell below `smallCells_`. 0 stands for a number that is far above any p.
  uint64_t smallValueAt(uint64_t cell) const;

  std::vector<Run> runs_;
  uint64_t nFrom_;
  uint64_t height_;
  uint64_t width_;
  uint64_t base_;
  int sign_;
  /// base^n for the first rows, while it fits a word, and the count of their cells.
  std::vector<uint64_t> smallPowers_;
  uint64_t smallCells_ = 0;
};

}  // namespace prothgrid::sieve
