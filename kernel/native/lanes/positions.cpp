#include "lanes/positions.hpp"

#include <cmath>

#include "arithmetic/integers.hpp"
#include "arithmetic/residues.hpp"

namespace prothgrid::lanes {

Positions::Positions(std::uint64_t k, std::uint64_t n, std::size_t period, std::uint32_t b)
    : digitBits_(log2Of(b)), wordBits_((digitBits_ * n + log2Of(k)) / period), step_(wordBits_) {
  if (b == 2) return;
  // Only the weights need q exactly. The words may start at the multiples of any number near it.
  const double digitsOfK =
      toDouble(static_cast<SignedWide>(log2Of(k))) / toDouble(static_cast<SignedWide>(digitBits_));
  step_ = (kOne * n + (Fixed{static_cast<std::uint64_t>(digitsOfK * 0x1p56)} << (kPoint - 56))) / period;
}

WordStarts Positions::starts(std::size_t count) const {
  WordStarts all(count + 1);
  for (std::size_t word = 0; word <= count; word++) all[word] = static_cast<std::uint32_t>(bitOf(word));
  return all;
}

void Positions::avoidAmbiguity(std::size_t count) {
  do bias_ += kOne >> 46;
  while (isAmbiguous(count));
}

/// To 62 bits after the point: each squaring of the mantissa shows one more.
Positions::Fixed Positions::log2Of(std::uint64_t k) {
  const int zeros = __builtin_clzll(k);
  Fixed logarithm = static_cast<Fixed>(63 - zeros);
  std::uint64_t top = k << zeros;
  for (int bit = 0; bit < 64; bit++) {
    const Wide square = Wide{top} * top;
    const auto overflow = static_cast<unsigned>(square >> 127);
    logarithm = 2 * logarithm + overflow;
    top = static_cast<std::uint64_t>(square >> (63 + overflow));
  }
  return logarithm << (kPoint - 64);
}

bool Positions::isAmbiguous(std::size_t count) const {
  constexpr Fixed kMargin = kOne >> 48;
  Fixed shifted = bias_ + kMargin;
  for (std::size_t word = 0; word <= count; word++, shifted -= step_) {
    if ((shifted & (kOne - 1)) < 2 * kMargin) return true;
  }
  return false;
}

DoubleDouble Positions::mantissa(Fixed exponent) {
  return twoToThe(static_cast<std::uint64_t>(exponent >> (kPoint - 64)));
}

DoubleDouble Positions::twoTo(Fixed exponent) {
  return scaled(mantissa(exponent), static_cast<int>(static_cast<SignedWide>(exponent) >> kPoint));
}

void Positions::load(const Limbs& x, const Form& form, double* digits, std::size_t stride, std::size_t count,
                     unsigned moved) const {
  if (form.b == 2) return split(divideByK(x, form), digits, stride, count);
  splitInBase(x, form, starts(count), digits, stride, moved);
}

Limbs Positions::store(const double* digits, std::size_t stride, std::size_t count, const Form& form,
                       unsigned moved) const {
  if (form.b == 2) return reduce(multiplySmall(join(digits, stride, count), form.k), form);
  return joinInBase(digits, stride, starts(count), form, moved);
}

void Positions::split(const Limbs& value, double* digits, std::size_t stride, std::size_t count) const {
  std::uint64_t position = 0;
  std::uint64_t carry = 0;
  Fixed end = step_ - bias_;
  for (std::size_t word = 0; word + 1 < count; word++, end += step_) {
    const std::uint64_t bits = ceiling(end) - position;
    const std::uint64_t base = std::uint64_t{1} << bits;
    const std::uint64_t digit = (bitsAt(value, position) & (base - 1)) + carry;
    carry = (digit + base / 2) >> bits;
    digits[word * stride] = static_cast<double>(static_cast<std::int64_t>(digit - (carry << bits)));
    position += bits;
  }
  digits[(count - 1) * stride] = static_cast<double>(bitsAt(value, position) + carry);
}

Limbs Positions::join(const double* digits, std::size_t stride, std::size_t count) const {
  Limbs value(bitOf(count) / 64 + 3);
  // What has not been written yet, from the start of `limb` up.
  SignedWide pending = 0;
  std::size_t limb = 0;
  const auto flush = [&] {
    value[limb++] = static_cast<std::uint64_t>(pending);
    pending >>= 64;
  };
  Fixed start = -bias_;
  for (std::size_t word = 0; word < count; word++, start += step_) {
    const std::uint64_t position = ceiling(start);
    if (position / 64 > limb) flush();
    pending += static_cast<SignedWide>(static_cast<Wide>(toInteger(digits[word * stride])) << position % 64);
  }
  while (limb < value.size()) flush();
  return value;
}

}  // namespace prothgrid::lanes
