#include "sieve/region.hpp"

#include <stdexcept>

#include "sieve/montgomery.hpp"

namespace prothgrid::sieve {
namespace {

void require(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

}  // namespace

Region::Region(const uint64_t* bounds, size_t boundCount, uint64_t nFrom, uint64_t nTo)
    : nFrom_(nFrom), height_(nTo - nFrom + 1), width_(boundCount == 0 ? 1 : 0) {
  require(1 <= nFrom && nFrom <= nTo && nTo <= kMaxN, "Expected 1 <= nFrom <= nTo <= 100000000.");
  require(boundCount % 2 == 0, "Expected a first and a last k for each run.");
  runs_.reserve(boundCount / 2);
  for (size_t at = 0; at < boundCount; at += 2) {
    const uint64_t first = bounds[at];
    const uint64_t last = bounds[at + 1];
    require(first % 2 == 1 && last % 2 == 1 && last >> 63 == 0, "Expected odd k below 2^63.");
    require(first <= last && (runs_.empty() || runs_.back().last() < first), "Expected ascending runs of k.");
    runs_.push_back({first, (last - first) / 2 + 1, width_});
    width_ += runs_.back().count;
  }
  require(width_ <= kMaxCells / height_, "Expected at most 2^31 cells.");
}

uint64_t Region::kAt(uint64_t column) const {
  const auto isBefore = [&](const Run& run) { return run.column + run.count <= column; };
  const Run& run = *std::partition_point(runs_.begin(), runs_.end(), isBefore);
  return run.first + 2 * (column - run.column);
}

std::optional<uint64_t> Region::columnOf(uint64_t oddK) const {
  const auto isBefore = [&](const Run& run) { return run.last() < oddK; };
  const auto run = std::partition_point(runs_.begin(), runs_.end(), isBefore);
  if (run == runs_.end() || run->first > oddK) return std::nullopt;
  return run->column + (oddK - run->first) / 2;
}

bool Region::isDivisible(uint64_t cell, uint64_t p) const {
  const uint64_t n = nFrom_ + cell / width_;
  const MontgomeryField field(p);
  const uint64_t k = field.of(isCullen() ? n : kAt(cell % width_));
  return field.times(k, field.power(field.of(2), n)) == field.negated(field.one());
}

}  // namespace prothgrid::sieve
