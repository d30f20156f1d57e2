#include "lanes/lengths.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "lanes/tuning.hpp"

namespace prothgrid::lanes {
namespace {

/// Narrower words take too long to absorb a carry.
constexpr double kNarrowestWord = 3;
/// Wider words would overflow a double in one product.
constexpr double kWidestWord = 26;
constexpr std::size_t kFewestPoints = 16;
/// Radix 8 would leave shorter lengths no room for a seam.
constexpr std::size_t kFewestPointsForRadix8 = 64;
/// The shortest lengths may have rows too short for a seam, so this many are tried in turn.
constexpr std::ptrdiff_t kLengthsTried = 4;

/// Tries each way to finish `partial`, and keeps the cheapest in `best`. The middle radices never rise,
/// so that the fewest passes go beyond the L1 cache.
void factorize(Length& partial, std::size_t rest, std::size_t largest, const tuning::PassCosts& costs,
               Length& best) {
  const double before = partial.cost;
  if (before >= best.cost) return;
  if (rest >= 3 && rest <= 8 && before + costs.innermost[rest] < best.cost) {
    best = partial;
    best.radices.push_back(rest);
    best.cost += costs.innermost[rest];
  }
  for (std::size_t radix = largest; radix >= 3; radix--) {
    if (rest % radix != 0) continue;
    partial.radices.push_back(radix);
    partial.cost = before + costs.middle[radix];
    factorize(partial, rest / radix, radix, costs, best);
    partial.radices.pop_back();
  }
}

Length cheapestPasses(std::size_t points, const tuning::PassCosts& costs) {
  Length best{points, {}, std::numeric_limits<double>::infinity()};
  for (const std::size_t first : {4, 8}) {
    if (costs.outermost[first] == 0 || points % first != 0 || (first == 8 && points < kFewestPointsForRadix8))
      continue;
    const double seamCost = tuning::kSeamCost * static_cast<double>(first) / static_cast<double>(points);
    Length partial{points, {first}, costs.outermost[first] + seamCost};
    factorize(partial, points / first, 8, costs, best);
  }
  return best;
}

/// Shortest first, without those that save too little on the next.
std::vector<Length> worthwhileLengths(const tuning::PassCosts& costs) {
  std::vector<Length> all;
  for (const std::size_t odd : tuning::kOddParts) {
    for (std::size_t points = 4 * odd; points <= tuning::kMostPoints; points *= 2) {
      if (points >= kFewestPoints) all.push_back(cheapestPasses(points, costs));
    }
  }
  std::sort(all.begin(), all.end(), [](const Length& a, const Length& b) { return a.points > b.points; });
  std::vector<Length> kept;
  double cheapest = std::numeric_limits<double>::infinity();
  for (const Length& length : all) {
    const double cost = costOf({&length, false});
    if (cost >= cheapest * (1 - tuning::kLeastSaving)) continue;
    cheapest = cost;
    kept.push_back(length);
  }
  std::reverse(kept.begin(), kept.end());
  return kept;
}

const std::vector<Length>& lengthsFor(std::size_t registers) {
  if (registers >= 32) {
    static const std::vector<Length> wide = worthwhileLengths(tuning::kWideCosts);
    return wide;
  }
  static const std::vector<Length> narrow = worthwhileLengths(tuning::kNarrowCosts);
  return narrow;
}

/// A form, in the terms that round-off depends on.
struct Size {
  double n;
  double kBits;
  /// In a padded transform, half of k times a word must be exact in a double.
  double widestPadded;
};

/// Enough words for k and two more bits, in each lane. The n bits below are spread over the other words.
std::size_t highWordsFor(const std::vector<Size>& sizes, double points) {
  std::size_t words = 1;
  for (const auto& [n, kBits, widestPadded] : sizes)
    words = std::max(words, wordsFor(kBits + 2, (n + kBits + 2) / points));
  return words;
}

bool isSafe(const std::vector<Size>& sizes, const Length& length, bool padded) {
  const auto points = static_cast<double>(length.points);
  const double lost = tuning::kBitsPerDoubling * std::log2(2 * points);
  const double lowWords = points - static_cast<double>(padded ? highWordsFor(sizes, points) : 0);
  return std::all_of(sizes.begin(), sizes.end(), [&](const Size& size) {
    if (padded) return size.n <= lowWords * std::min(size.widestPadded, tuning::kPaddedBits - lost);
    return size.n + size.kBits <= 2 * points * (tuning::kWeightedBits - lost - size.kBits / 2);
  });
}

std::optional<Shape> weightedShape(const std::vector<Size>& sizes, const Length& length) {
  Shape shape{&length, false};
  const double words = 2 * static_cast<double>(length.points);
  for (const auto& [n, kBits, widestPadded] : sizes) {
    const double wordBits = (n + kBits) / words;
    if (wordBits < kNarrowestWord || wordBits > kWidestWord) return std::nullopt;
    // A word of a product has about 2·wordBits + kBits + log2(words)/2 − 2.5 bits. What is left of its
    // carry at the end of the seam should be a quarter of a word. The seam also reaches down to bit n.
    const double carryBits = wordBits + kBits + std::log2(words) / 2 - 0.5;
    shape.seamWords = std::max(shape.seamWords, wordsFor(carryBits, wordBits));
    shape.scaledSeamWords =
        std::max(shape.scaledSeamWords, wordsFor(carryBits + std::log2(kLargestMultiplier), wordBits));
  }
  if (shape.scaledSeamWords > length.points / length.radices[0]) return std::nullopt;
  return shape;
}

std::optional<Shape> paddedShape(const std::vector<Size>& sizes, const Length& length) {
  Shape shape{&length, true};
  const auto points = static_cast<double>(length.points);
  shape.highWords = highWordsFor(sizes, points);
  if (2 * shape.highWords >= length.points) return std::nullopt;
  const std::size_t lowWords = length.points - shape.highWords;
  shape.foldedHighWords = 2 * shape.highWords;
  for (const auto& [n, kBits, widestPadded] : sizes) {
    const double wordBits = n / static_cast<double>(lowWords);
    if (wordBits < kNarrowestWord || wordBits > widestPadded) return std::nullopt;
    // Above bit n lie the top of the product, and k times the carry out of its lower half.
    const double bits = kBits + std::max(kBits, wordBits + std::log2(points)) + 6;
    shape.foldedHighWords = std::max(shape.foldedHighWords, wordsFor(bits, wordBits));
  }
  if (shape.foldedHighWords >= lowWords) return std::nullopt;
  return shape;
}

std::optional<Shape> shortestShape(const std::vector<Size>& sizes, const std::vector<Length>& lengths,
                                   bool padded, int headroom) {
  const auto isShort = [&](const Length& length) { return !isSafe(sizes, length, padded); };
  const auto count = static_cast<std::ptrdiff_t>(lengths.size());
  const std::ptrdiff_t safe = std::partition_point(lengths.begin(), lengths.end(), isShort) - lengths.begin();
  if (safe == count) return std::nullopt;
  const std::ptrdiff_t first = std::max<std::ptrdiff_t>(0, safe + headroom);
  for (std::ptrdiff_t index = first; index < std::min(first + kLengthsTried, count); index++) {
    const Length& length = lengths[static_cast<std::size_t>(index)];
    if (auto shape = padded ? paddedShape(sizes, length) : weightedShape(sizes, length)) return shape;
  }
  return std::nullopt;
}

}  // namespace

int halfBitsOf(std::uint64_t k) { return std::max(26, (65 - __builtin_clzll(k) + 1) / 2); }

std::size_t wordsFor(double bits, double wordBits) {
  return static_cast<std::size_t>(std::ceil(bits / wordBits));
}

double costOf(const Shape& shape) {
  const double weighted = shape.inBase ? tuning::kCarryCostInBase : 0;
  const double padded = shape.inBase ? tuning::kFoldCostInBase : tuning::kFoldCost;
  return static_cast<double>(shape.length->points) *
         (shape.length->cost + (shape.padded ? padded : weighted));
}

std::optional<Shape> cheaperOf(const std::optional<Shape>& weighted, const std::optional<Shape>& padded) {
  return weighted && (!padded || costOf(*weighted) <= costOf(*padded)) ? weighted : padded;
}

std::optional<Shape> shapeFor(const std::vector<Form>& forms, int headroom, std::size_t registers) {
  std::vector<Size> sizes;
  bool weightsServe = true;
  for (const Form& form : forms) {
    if (form.b != forms[0].b) return std::nullopt;
    sizes.push_back(
        {static_cast<double>(form.n), std::log2(static_cast<double>(form.k)), 53.0 - halfBitsOf(form.k)});
    weightsServe = weightsServe && takesWeights(form) && form.c == forms[0].c;
  }
  const std::vector<Length>& lengths = lengthsFor(registers);
  if (forms[0].b != 2) return shapeInBase(forms, headroom, lengths);
  auto weighted = weightsServe ? shortestShape(sizes, lengths, false, headroom) : std::nullopt;
  if (weighted) weighted->cyclic = forms[0].c < 0;
  return cheaperOf(weighted, shortestShape(sizes, lengths, true, headroom));
}

}  // namespace prothgrid::lanes
