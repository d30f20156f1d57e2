// A sparse set of cells, at two bytes each. shared/src/hunts/survivors.ts describes the form.
#pragma once

#include <vector>

#include "hunts/line.hpp"

namespace prothgrid::hunts {

inline constexpr int kBucketBits = 16;
inline constexpr uint64_t kBucketCells = uint64_t{1} << kBucketBits;

struct Survivors {
  /// For each bucket, the place in `lows` of its first survivor; and then the count of them all.
  std::vector<uint32_t> starts;
  /// The low bits of each survivor's cell.
  std::vector<std::uint16_t> lows;
};

/// The same, in memory that another owns.
struct SurvivorsView {
  const uint32_t* starts;
  size_t startCount;
  const std::uint16_t* lows;
  size_t count;
};

}  // namespace prothgrid::hunts
