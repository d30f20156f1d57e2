#pragma once

#include <optional>
#include <vector>

#include "sieve/bits.hpp"

namespace prothgrid::sieve {

/// `count` consecutive odd k, the first of which is in `column`.
struct Run {
  uint64_t first;
  uint64_t count;
  uint64_t column;

  uint64_t last() const { return first + 2 * (count - 1); }
};

/// Some k × an interval of n, or an interval of Cullen indices. A cell is row · width + column.
class Region {
 public:
  static constexpr uint64_t kMaxCells = uint64_t{1} << 31;
  static constexpr uint64_t kMaxN = 100'000'000;

  /// `bounds` holds the first and last k of each run, ascending; none means Cullen numbers.
  /// Throws std::invalid_argument.
  Region(const uint64_t* bounds, size_t boundCount, uint64_t nFrom, uint64_t nTo);

  bool isCullen() const { return runs_.empty(); }
  const std::vector<Run>& runs() const { return runs_; }
  uint64_t nFrom() const { return nFrom_; }
  uint64_t nTo() const { return nFrom_ + height_ - 1; }
  uint64_t width() const { return width_; }
  uint64_t height() const { return height_; }
  uint64_t cells() const { return width_ * height_; }

  uint64_t kAt(uint64_t column) const;
  std::optional<uint64_t> columnOf(uint64_t oddK) const;
  /// Whether the odd number p divides the cell's number.
  bool isDivisible(uint64_t cell, uint64_t p) const;

  /// Whether the cell's number is p itself.
  bool holds(uint64_t cell, uint64_t p) const {
    if (isCullen()) return nFrom_ + cell < 57 && ((nFrom_ + cell) << (nFrom_ + cell)) + 1 == p;
    const uint64_t n = trailingZeros(p - 1);
    const uint64_t column = cell - (n - nFrom_) * width_;
    return n >= nFrom_ && column < width_ && kAt(column) == p >> n;
  }

 private:
  std::vector<Run> runs_;
  uint64_t nFrom_;
  uint64_t height_;
  uint64_t width_;
};

}  // namespace prothgrid::sieve
