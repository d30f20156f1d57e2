// Which transform a batch of forms takes.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "arithmetic/transform.hpp"

namespace prothgrid::lanes {

inline constexpr std::uint32_t kLargestMultiplier = 255;
/// In another base a word is multiplied whole, and must still fit in a double.
inline constexpr std::uint32_t kLargestMultiplierInBase = 7;

/// A complex transform, which holds two words in each point.
struct Length {
  std::size_t points;
  /// One pass for each, outermost first. The first is 4 or 8, and the others are from 3 to 8.
  std::vector<std::size_t> radices;
  /// Modelled cycles for each point of a weighted squaring.
  double cost;
};

struct Shape {
  const Length* length;
  /// Whether the product is formed whole and then reduced, since weights cannot reduce it.
  bool padded;
  /// Weighted, for c = −1.
  bool cyclic = false;
  /// Whether the base is other than 2; and if so and padded, the digits in each word.
  bool inBase = false;
  unsigned wordDigits = 0;
  /// Weighted: the words of each row that take up the carry from the row before, in a plain product
  /// and in one with a small multiplier.
  std::size_t seamWords = 0;
  std::size_t scaledSeamWords = 0;
  /// Padded: the words from bit n up, in a residue and in a product that has been folded once.
  std::size_t highWords = 0;
  std::size_t foldedHighWords = 0;
};

/// Above this k, the words that weights leave are smaller than those of a padded transform.
constexpr bool takesWeights(const Form& form) { return form.k < 1 << 22; }

constexpr std::uint64_t powerOf(std::uint64_t base, std::uint64_t exponent) {
  return exponent == 0 ? 1 : base * powerOf(base, exponent - 1);
}

/// Where a padded transform cuts k in two: half way, but no lower than the widest word.
int halfBitsOf(std::uint64_t k);

/// Modelled cycles for one squaring.
double costOf(const Shape& shape);

/// The words that hold so many bits.
std::size_t wordsFor(double bits, double wordBits);

/// The cheaper of two.
std::optional<Shape> cheaperOf(const std::optional<Shape>& weighted, const std::optional<Shape>& padded);

/// For a form in a base other than 2, weighted in so many words: over how many of them a product's carry
/// reaches. Nothing if they do not serve it within `limit`, which is as those of tuning.hpp.
std::optional<double> weightedCarryWords(const Form& form, std::size_t words, double limit);

/// The first shapeAt(length, 0) that there is, or one `headroom` such lengths later. For a negative headroom
/// it is so many lengths earlier, and the second argument is bits that a word may have beyond the safe
/// number.
template <typename Lengths, typename ShapeAt>
auto firstShape(const Lengths& lengths, int headroom, ShapeAt shapeAt) -> decltype(shapeAt(lengths[0], 0.0)) {
  constexpr double kAnySlack = 64;
  int skipped = 0;
  for (std::size_t index = 0; index < lengths.size(); index++) {
    const auto shape = shapeAt(lengths[index], 0.0);
    if (!shape || skipped++ < headroom) continue;
    if (headroom >= 0) return shape;
    return shapeAt(lengths[index - std::min(index, static_cast<std::size_t>(-headroom))], kAnySlack);
  }
  return std::nullopt;
}

/// `shapeFor`, among these lengths, for forms that share a base other than 2.
std::optional<Shape> shapeInBase(const std::vector<Form>& forms, int headroom,
                                 const std::vector<Length>& lengths);

/// The cheapest shape that is safe for all the forms, moved by `headroom` lengths, on a processor with so
/// many vector registers. Nothing if the forms are too small, too large or too unlike.
std::optional<Shape> shapeFor(const std::vector<Form>& forms, int headroom, std::size_t registers);

}  // namespace prothgrid::lanes
