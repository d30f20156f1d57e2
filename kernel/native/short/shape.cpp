#include "short/shape.hpp"

#include <algorithm>
#include <cmath>

#include "lanes/tuning.hpp"

namespace prothgrid::brief {
namespace {

namespace tuning = lanes::tuning;

/// Narrower words could not take up a small multiplier, and wider ones would overflow a double in one
/// product.
constexpr double kNarrowestWord = 6;
constexpr double kWidestWord = 26;

/// The last carry stays in the next word, and makes the next product larger, and so its carries too. With 0.8
/// bits to spare that runs away within some thousands of squarings; with this many the round-off is as usual.
constexpr double kSpareCarryBits = 2;

constexpr std::size_t kMostRounds = 5;

struct Lengths {
  lanes::Length between;
  lanes::Length whole;
};

/// Shortest first. Each decimal digit of a recipe is the radix of a pass before the last two.
template <std::size_t Count>
std::vector<Lengths> lengthsWith(std::size_t laneCount, const std::size_t (&recipes)[Count]) {
  std::vector<Lengths> all;
  for (std::size_t recipe : recipes) {
    lanes::Length length{laneCount, {laneCount}, 0};
    for (; recipe != 0; recipe /= 10) {
      length.points *= recipe % 10;
      length.radices.insert(length.radices.begin(), recipe % 10);
    }
    all.push_back({length, length});
    all.back().whole.points *= laneCount;
    all.back().whole.radices.push_back(laneCount);
  }
  return all;
}

std::optional<Shape> shapeInBase(const Form& form, int headroom, const std::vector<Lengths>& all,
                                 std::size_t laneCount) {
  return lanes::firstShape(all, headroom, [&](const Lengths& lengths, double slack) -> std::optional<Shape> {
    const std::size_t words = 2 * lengths.whole.points;
    const auto carryWords = lanes::weightedCarryWords(form, words, tuning::kShortBits + slack);
    if (!carryWords) return std::nullopt;
    const double wordBits = static_cast<double>(form.n) * std::log2(form.b) / static_cast<double>(words);
    const auto rounds = static_cast<std::size_t>(std::ceil(*carryWords + (kSpareCarryBits + 0.5) / wordBits));
    if (rounds > std::min(kMostRounds, laneCount)) return std::nullopt;
    return Shape{words, &lengths.between, &lengths.whole, rounds, false};
  });
}

}  // namespace

std::optional<Shape> shapeFor(const Form& form, int headroom, std::size_t laneCount) {
  static const std::vector<Lengths> narrow = lengthsWith(4, tuning::kNarrowShortRadices);
  static const std::vector<Lengths> wide = lengthsWith(8, tuning::kWideShortRadices);
  if (!lanes::takesWeights(form) || laneCount < 4) return std::nullopt;
  const std::vector<Lengths>& all = laneCount == 4 ? narrow : wide;
  if (form.b != 2) return shapeInBase(form, headroom, all, laneCount);
  const double kBits = std::log2(static_cast<double>(form.k));
  const double bits = static_cast<double>(form.n) + kBits;
  const auto safe = std::partition_point(all.begin(), all.end(), [&](const Lengths& lengths) {
    const double words = 2 * static_cast<double>(lengths.whole.points);
    return bits > words * (tuning::kShortBits - tuning::kBitsPerDoubling * std::log2(words) - kBits / 2);
  });
  const auto index = static_cast<std::size_t>(std::max<std::ptrdiff_t>(0, safe - all.begin() + headroom));
  if (safe == all.end() || index >= all.size()) return std::nullopt;

  const std::size_t words = 2 * all[index].whole.points;
  const double wordBits = bits / static_cast<double>(words);
  if (wordBits < kNarrowestWord || wordBits > kWidestWord) return std::nullopt;
  const double carryBits = kBits + std::log2(static_cast<double>(words)) / 2 + kSpareCarryBits;
  const auto rounds = 1 + static_cast<std::size_t>(std::ceil(carryBits / wordBits));
  // This also keeps bit n within the last vector.
  if (rounds > std::min(kMostRounds, laneCount)) return std::nullopt;
  const auto& [between, whole] = all[index];
  // Rows of a single block are too short to repay joining their chains.
  const bool chained = laneCount == 4 && between.radices[0] == laneCount && between.radices.size() > 2;
  return Shape{words, &between, &whole, rounds, chained};
}

}  // namespace prothgrid::brief
