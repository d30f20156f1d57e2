// Which transform a batch takes in a base other than 2. Words hold whole digits, so a longer transform is not
// always safer, and each length is tried in turn.
#include <algorithm>
#include <cmath>

#include "lanes/lengths.hpp"
#include "lanes/tuning.hpp"

namespace prothgrid::lanes {
namespace {

/// With these bits on average, a word's base is 1 or at least 8, and its carry can be rounded.
constexpr double kNarrowestWord = 6;
constexpr double kNarrowestPadded = 3;
/// Wider words would overflow a double: in one product, or where padded words meet the digits of k.
constexpr double kWidestWord = 26;
constexpr double kWidestPadded = 23.5;
/// A word with the extra digit must fit in a limb.
constexpr double kWidestLongWord = 31;
/// No word of a product that is trusted has more bits, even with its multiplier.
constexpr double kLargestWordBits = 53;
/// Weights are never quite even. A length is not refused for so few bits, or neighbours would seldom share
/// it.
constexpr double kIgnoredLoss = 0.05;

double bitsOf(std::uint64_t x) { return std::log2(static_cast<double>(x)); }
double lostAt(std::size_t words) { return tuning::kBitsPerDoubling * bitsOf(words); }

/// The mean square of so many weights, spread evenly over [1, b).
double evenMeanSquare(double b, std::uint64_t count) {
  const auto period = static_cast<double>(count);
  return (b * b - 1) / (period * std::expm1(2 * std::log(b) / period));
}

/// The same for the weights that words of q digits really have. They bunch where q is near a simple fraction.
double trueMeanSquare(double b, double q, std::size_t words) {
  const double ratio = std::pow(b, 2 * (std::ceil(q) - q));
  const double limit = b * b;
  const double wrapped = ratio / limit;
  double total = 0;
  double square = 1;
  for (std::size_t word = 0; word < words; word++, square *= square * ratio < limit ? ratio : wrapped)
    total += square;
  return total / static_cast<double>(words);
}

/// In a large base the few heaviest digits make most of a product, and the words that they meet in are larger
/// than the rest. This is the mean square of those `phase` digits away from them, over that of all.
double crowding(double b, double phase) {
  const double rate = 2 * std::log(b);
  const double x = phase - std::floor(phase);
  const double turn = 1 / (b * b);
  return rate * rate * std::exp(-rate * x) * (x + turn / (1 - turn)) / (1 - turn);
}

/// `slack` is how many bits a word may have beyond the safe number.
std::optional<Shape> weightedShape(const std::vector<Form>& forms, const Length& length, double slack) {
  Shape shape{&length, false, forms[0].c < 0, true};
  for (const Form& form : forms) {
    const auto carryWords = weightedCarryWords(form, 2 * length.points, tuning::kWeightedBitsInBase + slack);
    if (!carryWords || form.c != forms[0].c) return std::nullopt;
    shape.scaledSeamWords = std::max(shape.scaledSeamWords, static_cast<std::size_t>(std::ceil(*carryWords)));
  }
  if (shape.scaledSeamWords > length.points / length.radices[0]) return std::nullopt;
  return shape;
}

/// With the fewest digits in a word that fit.
std::optional<Shape> paddedShape(const std::vector<Form>& forms, const Length& length, double slack) {
  const double digitBits = bitsOf(forms[0].b);
  const double widest =
      std::min(kWidestPadded, tuning::kPaddedBitsInBase - lostAt(2 * length.points) + slack);
  const auto byN = [](const Form& a, const Form& b) { return a.n < b.n; };
  const auto [least, most] = std::minmax_element(forms.begin(), forms.end(), byN);
  const auto fewest =
      std::max<std::uint64_t>(most->n / length.points + 1, wordsFor(kNarrowestPadded, digitBits));
  for (auto digits = static_cast<unsigned>(fewest); digits * digitBits <= widest; digits++) {
    const double wordBits = digits * digitBits;
    double kBits = 0;
    for (const Form& form : forms)
      kBits = std::max(kBits, bitsOf(form.k) + static_cast<double>(form.n % digits) * digitBits);
    Shape shape{&length, true, false, true, digits};
    shape.highWords = wordsFor(kBits + 2, wordBits);
    // From digit n up lie the top of the product, and k times the carry out of its lower half.
    const double foldedBits = kBits + std::max(kBits + 6, kLargestWordBits - wordBits) + 3;
    shape.foldedHighWords = std::max(2 * shape.highWords, wordsFor(foldedBits, wordBits));
    if (shape.foldedHighWords >= least->n / digits) return std::nullopt;
    if (most->n / digits + shape.highWords <= length.points) return shape;
  }
  return std::nullopt;
}

}  // namespace

std::optional<double> weightedCarryWords(const Form& form, std::size_t words, double limit) {
  const double kBits = bitsOf(form.k);
  const double digitBits = bitsOf(form.b);
  const double q = (static_cast<double>(form.n) + kBits / digitBits) / static_cast<double>(words);
  const double wordBits = q * digitBits;
  if (!takesWeights(form) || wordBits < kNarrowestWord || wordBits > kWidestWord ||
      std::ceil(q) * digitBits > kWidestLongWord)
    return std::nullopt;
  // Round-off grows as the mean square of the weights, and the limit allows for those of base 2.
  const auto lossOf = [&](double meanSquare) { return std::log2(meanSquare / evenMeanSquare(2, words)) / 2; };
  // What counts is a word with no weight to divide it, whether or not it has wrapped around.
  const double crowded =
      std::max({1.0, crowding(form.b, 2 * q), crowding(form.b, 2 * q + kBits / digitBits)});
  const double room = limit - lostAt(words) - wordBits - kBits / 2 - std::log2(crowded) / 4;
  // A generalized Fermat number may have no weights at all.
  double loss = lossOf(form.k == 1 && form.n % words == 0 ? 1 : evenMeanSquare(form.b, words));
  if (loss <= room && form.k != 1)
    loss = std::max(loss, lossOf(trueMeanSquare(form.b, q, words)) - kIgnoredLoss);
  if (loss > room) return std::nullopt;
  // As in base 2, with a carry that is larger by the weights and by the multiplier.
  return (wordBits + loss + kBits + bitsOf(words) / 2 - 0.5 + bitsOf(kLargestMultiplierInBase)) / wordBits;
}

std::optional<Shape> shapeInBase(const std::vector<Form>& forms, int headroom,
                                 const std::vector<Length>& lengths) {
  const auto shortest = [&](auto shapeAt) {
    return firstShape(lengths, headroom,
                      [&](const Length& length, double slack) { return shapeAt(forms, length, slack); });
  };
  return cheaperOf(shortest(weightedShape), shortest(paddedShape));
}

}  // namespace prothgrid::lanes
