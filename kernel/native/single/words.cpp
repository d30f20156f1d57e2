#include "single/words.hpp"

#include <algorithm>
#include <cmath>

#include "arithmetic/radix.hpp"
#include "arithmetic/residues.hpp"

namespace prothgrid::single {
namespace {

constexpr unsigned kFractionBits = 30;

constexpr Wide kOne = Wide{1} << 64;

/// log2 x, with 64 bits after the point, for x below 2^53.
Wide logOf(std::uint64_t x) {
  const int whole = 63 - __builtin_clzll(x);
  if ((x & (x - 1)) == 0) return kOne * whole;
  const double mantissa = std::ldexp(static_cast<double>(x), -whole);
  std::uint64_t fraction = 0;
  for (std::uint64_t bit = std::uint64_t{1} << 63; bit != 0; bit /= 2) {
    if ((twoToThe(fraction | bit) - mantissa).high <= 0) fraction |= bit;
  }
  return kOne * whole + fraction;
}

/// For an exponent with 64 bits after the point.
DoubleDouble twoTo(Wide exponent) {
  return scaled(twoToThe(static_cast<std::uint64_t>(exponent)), static_cast<int>(exponent >> 64));
}

/// n + log_b k, with kFractionBits after the point. It rounds up to n + topDigits, however near k is to a
/// power.
std::uint64_t spanOf(const Plan& plan, Wide logOfBase, Wide logOfK) {
  constexpr Wide kDigit = Wide{1} << kFractionBits;
  const Wide top = kDigit * plan.topDigits();
  const Wide ofK = plan.padded ? top : std::clamp(logOfK * kDigit / logOfBase, top - kDigit + 1, top);
  return static_cast<std::uint64_t>(kDigit * plan.form.n + ofK);
}

void splitBits(const Plan& plan, const WordMap& map, const Limbs& value, float* element) {
  const std::uint64_t end = plan.form.n + plan.topDigits();
  std::uint64_t carry = 0;
  map.forEach([&](const WordMap::Word& word) {
    const std::uint64_t bits = bitsAt(value, word.position);
    // The top word keeps its carry, and the one bit more that 2^n needs.
    const bool top = word.position + word.digits == end;
    const std::uint64_t sum = (top ? bits : bits & ((std::uint64_t{1} << word.digits) - 1)) + carry;
    const std::int64_t digit = top ? static_cast<std::int64_t>(sum) : balancedDigit(sum, word.digits);
    carry = (sum - static_cast<std::uint64_t>(digit)) >> word.digits;
    element[slotOf(plan, word)] = static_cast<float>(static_cast<double>(digit) * excessDown(word.excess));
  });
}

/// The sum of an element's words, in two's complement, with a limb to spare.
Limbs joinBits(const Plan& plan, const WordMap& map, const float* element) {
  Limbs limbs((plan.form.n + plan.topDigits()) / 64 + 3);
  std::size_t done = 0;
  Wide pending = 0;
  const auto emit = [&] {
    limbs[done++] = static_cast<std::uint64_t>(pending);
    pending >>= 64;
  };
  map.forEach([&](const WordMap::Word& word) {
    if (word.position >= 64 * (done + 1)) emit();
    const std::int64_t digit = toInteger(element[slotOf(plan, word)] * excessUp(word.excess));
    pending += Wide{digit} * Wide{std::uint64_t{1} << word.position % 64};
  });
  while (done < limbs.size()) emit();
  return limbs;
}

/// The digit where each word starts, and where the last one ends.
WordStarts startsOf(const Plan& plan, const WordMap& map) {
  WordStarts starts;
  starts.reserve(plan.words() + 1);
  map.forEach(
      [&](const WordMap::Word& word) { starts.push_back(static_cast<std::uint32_t>(word.position)); });
  starts.push_back(static_cast<std::uint32_t>(plan.form.n + plan.topDigits()));
  return starts;
}

}  // namespace

WordMap::WordMap(const Plan& plan)
    : plan_(plan),
      logOfBase_(logOf(plan.form.b)),
      logOfK_(plan.padded ? 0 : logOf(plan.form.k)),
      wholeDigits_(plan.form.n + (plan.padded ? plan.topDigits() : 0)),
      span_(spanOf(plan, logOfBase_, logOfK_)),
      unit_(std::uint64_t{plan.words()} << kFractionBits) {
  const std::size_t lanes = plan.machine.lanes;
  const std::size_t wordsInLine = lanes * plan.columns;
  const std::vector<unsigned> radices = plan.columnRadices();
  for (std::size_t line = 0; line < plan.halves() * plan.rows; line++) {
    lines_.push_back(mark(line * wordsInLine));
    std::size_t stride = plan.rows / plan.machine.edgeRadix();
    std::uint64_t nominal = mark(line / stride * stride * wordsInLine).position;
    for (const unsigned radix : radices) {
      stride /= radix;
      nominal += mark(line / stride % radix * stride * wordsInLine).position;
    }
    lifts_.push_back(static_cast<unsigned>(nominal - lines_.back().position));
  }
  for (std::size_t lane = 0; lane < lanes; lane++) lanes_.push_back(mark(lane * plan.columns));
  for (std::size_t column = 0; column <= plan.columns; column++) columns_.push_back(mark(column));
}

WordMap::Mark WordMap::mark(std::size_t index) const {
  const Wide exact = Wide{span_} * index;
  const Wide position = (exact + unit_ - 1) / unit_;
  return {static_cast<std::uint64_t>(position), static_cast<std::uint64_t>(position * unit_ - exact)};
}

DoubleDouble WordMap::weight(std::size_t index, std::uint64_t position) const {
  // The large terms of the exponent cancel in integers, so that no bits are lost.
  const Wide words = plan_.words();
  const Wide digits = words * position - Wide{wholeDigits_} * index;
  return twoTo((digits * logOfBase_ - logOfK_ * index) / words);
}

DoubleDouble WordMap::power(int exponent) const { return twoTo(logOfBase_ * exponent); }

void writeElement(const Plan& plan, const WordMap& map, const Limbs& residue, float* element) {
  if (plan.isBinary()) return splitBits(plan, map, divideByK(residue, plan.form), element);
  std::vector<double> words(plan.words());
  splitInBase(residue, plan.form, startsOf(plan, map), words.data(), 1);
  const double* next = words.data();
  map.forEach([&](const WordMap::Word& word) { element[slotOf(plan, word)] = static_cast<float>(*next++); });
}

Limbs residueOf(const Plan& plan, const WordMap& map, const float* element) {
  if (plan.isBinary()) return reduce(multiplySmall(joinBits(plan, map, element), plan.form.k), plan.form);
  std::vector<double> words;
  words.reserve(plan.words());
  map.forEach([&](const WordMap::Word& word) { words.push_back(element[slotOf(plan, word)]); });
  return joinInBase(words.data(), 1, startsOf(plan, map), plan.form);
}

}  // namespace prothgrid::single
