#include "single/wrap.hpp"

#include <algorithm>

namespace prothgrid::single {

Wrap::Wrap(const Plan& plan, const WordMap& map, std::size_t pitch)
    : form_(plan.form), topPower_(plan.topPower()) {
  const std::size_t lanes = plan.machine.lanes;
  const auto slotOf = [&](const WordMap::Word& word) {
    const std::size_t point = word.line % plan.rows * pitch + word.column;
    return Slot{(2 * point + word.line / plan.rows) * lanes + word.lane, word.digits,
                wordBase(form_, word.digits), word.excess};
  };
  for (std::size_t column = 0; column < std::min(plan.columns, plan.scaledCarryWords()); column++) {
    low_.push_back(slotOf(map.word(0, 0, column)));
  }
  // A lane holds a carry, and so the digits of k too.
  for (std::size_t column = plan.columns; column-- > 0;) {
    const WordMap::Word word = map.word(plan.halves() * plan.rows - 1, lanes - 1, column);
    top_.insert(top_.begin(), slotOf(word));
    if (word.position > form_.n) continue;
    unitInTop_ = wordBase(form_, static_cast<unsigned>(form_.n - word.position));
    break;
  }
}

void Wrap::apply(double* data, Wide carry, std::size_t lowColumns) const {
  // carry · b^topDigits = quotient · k + rest, in two divisions that each fit; and k · b^n ≡ −c.
  const Wide k = form_.k;
  const Wide high = carry / k;
  const Wide shifted = (carry - high * k) * topPower_;
  const Wide low = shifted / k;
  add(data, top_.data(), top_.size(), (shifted - low * k) * unitInTop_);
  add(data, low_.data(), lowColumns, -form_.c * (high * topPower_ + low));
}

void Wrap::add(double* data, const Slot* words, std::size_t count, Wide value) const {
  if (form_.b == 2) return addBits(data, words, count, value);
  for (std::size_t i = 0; i < count && value != 0; i++) {
    const Slot& word = words[i];
    value += toInteger(data[word.offset]);
    const std::int64_t half = word.base / 2;
    const Wide carry = i + 1 < count ? (value + (value < 0 ? -half : half)) / word.base : 0;
    data[word.offset] = static_cast<double>(static_cast<std::int64_t>(value - carry * word.base));
    value = carry;
  }
}

void Wrap::addBits(double* data, const Slot* words, std::size_t count, Wide value) {
  for (std::size_t i = 0; i < count; i++) {
    const Slot& word = words[i];
    value += toInteger(data[word.offset] * excessUp(word.excess));
    const std::int64_t digit =
        balancedDigit(static_cast<std::uint64_t>(value), i + 1 < count ? word.digits : 64);
    data[word.offset] = static_cast<double>(digit) * excessDown(word.excess);
    value = (value - digit) >> word.digits;
  }
}

}  // namespace prothgrid::single
