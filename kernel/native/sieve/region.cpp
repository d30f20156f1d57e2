#include "sieve/region.hpp"

#include "arithmetic/require.hpp"
#include "sieve/montgomery.hpp"

namespace prothgrid::sieve {

Region::Region(const uint64_t* bounds, size_t boundCount, uint64_t nFrom, uint64_t nTo, uint64_t base,
               int sign)
    : nFrom_(nFrom), height_(nTo - nFrom + 1), width_(boundCount == 0 ? 1 : 0), base_(base), sign_(sign) {
  require(1 <= nFrom && nFrom <= nTo && nTo <= kMaxN, "Expected 1 <= nFrom <= nTo <= 100000000.");
  require(2 <= base && base <= kMaxBase && (sign == 1 || sign == -1),
          "Expected b from 2 to 2^20, and c = 1 or -1.");
  require(boundCount % 2 == 0, "Expected a first and a last k for each run.");
  runs_.reserve(boundCount / 2);
  for (size_t at = 0; at < boundCount; at += 2) {
    const uint64_t first = bounds[at];
    const uint64_t last = bounds[at + 1];
    require(first % base != 0 && last % base != 0 && last >> 63 == 0,
            "Expected k below 2^63 that b does not divide.");
    require(first <= last && (runs_.empty() || runs_.back().last < first), "Expected ascending runs of k.");
    runs_.push_back({first, last, rankOf(last) - rankOf(first) + 1, width_});
    width_ += runs_.back().count;
  }
  require(width_ <= kMaxCells / height_, "Expected at most 2^31 cells.");
  for (uint64_t n = 1, power = 1; n <= nTo && power <= UINT64_MAX / base; n++) {
    power *= base;
    if (n >= nFrom) smallPowers_.push_back(power);
  }
  smallCells_ = smallPowers_.size() * width_;
}

uint64_t Region::kAt(const Run& run, uint64_t column) const {
  const uint64_t place = column - run.column;
  return run.first + place + (isBinary() ? place : (run.first % base_ - 1 + place) / (base_ - 1));
}

uint64_t Region::kAt(uint64_t column) const {
  const auto isBefore = [&](const Run& run) { return run.column + run.count <= column; };
  return kAt(*std::partition_point(runs_.begin(), runs_.end(), isBefore), column);
}

std::optional<uint64_t> Region::columnOf(uint64_t k) const {
  const auto isBefore = [&](const Run& run) { return run.last < k; };
  const auto run = std::partition_point(runs_.begin(), runs_.end(), isBefore);
  if (run == runs_.end() || run->first > k) return std::nullopt;
  return run->column + rankOf(k) - rankOf(run->first);
}

bool Region::isDivisible(uint64_t cell, uint64_t p) const {
  const uint64_t n = nFrom_ + cell / width_;
  const MontgomeryField field(p);
  const uint64_t k = field.of(isCullen() ? n : kAt(cell % width_));
  return field.times(k, field.power(field.of(base_), n)) == field.of(p - sign_);
}

uint64_t Region::smallValueAt(uint64_t cell) const {
  const uint64_t k = isCullen() ? nFrom_ + cell : kAt(cell % width_);
  const uint64_t power = smallPowers_[cell / width_];
  return k < UINT64_MAX / power ? k * power + sign_ : 0;
}

}  // namespace prothgrid::sieve
