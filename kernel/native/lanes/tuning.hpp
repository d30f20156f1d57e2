// Every tuned constant of the lane transform, with the evidence for it.
#pragma once

#include <cstddef>
#include <cstdint>

namespace prothgrid::lanes::tuning {

inline constexpr double kWeightedBits = 23.6;
inline constexpr double kPaddedBits = 24.2;
inline constexpr double kBitsPerDoubling = 0.28;

inline constexpr std::size_t kMostPoints = 1 << 16;
inline constexpr std::size_t kOddParts[] = {1, 3, 5, 7, 9, 15, 21, 25, 35, 45};

inline constexpr double kPassCost[2][9] = {{0, 0, 0, 4.2, 4.2, 6, 6.2, 8.5, 7},
                                           {0, 0, 0, 4.2, 4.4, 5.6, 5.6, 7, 6}};
inline constexpr double kCarryCost = 9;
inline constexpr double kPaddedCarryCost = 18;

inline constexpr std::size_t kBlockBytes = 24 << 10;

}  // namespace prothgrid::lanes::tuning
