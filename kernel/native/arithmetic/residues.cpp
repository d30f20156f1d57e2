#include "arithmetic/residues.hpp"

#include <algorithm>

#include "arithmetic/integers.hpp"
#include "arithmetic/radix.hpp"

namespace prothgrid {
namespace {

bool isNegative(const Limbs& x) { return !x.empty() && x.back() >> 63 != 0; }

bool isZero(const Limbs& x) {
  return std::all_of(x.begin(), x.end(), [](std::uint64_t limb) { return limb == 0; });
}

/// Limbs enough for a few times N, and a sign.
std::size_t roomFor(const Form& form) { return form.n / 64 + 3; }

/// x += small·2^shift, modulo the size of x.
void addShifted(Limbs& x, std::uint64_t small, std::uint64_t shift) {
  Wide carry = Wide{small} << shift % 64;
  for (std::size_t i = shift / 64; carry != 0 && i < x.size(); i++) {
    carry += x[i];
    x[i] = static_cast<std::uint64_t>(carry);
    carry >>= 64;
  }
}

/// x += y, modulo the size of x.
void add(Limbs& x, const Limbs& y) {
  Wide carry = 0;
  for (std::size_t i = 0; i < x.size() && (i < y.size() || carry != 0); i++) {
    carry += Wide{x[i]} + (i < y.size() ? y[i] : 0);
    x[i] = static_cast<std::uint64_t>(carry);
    carry >>= 64;
  }
}

void negate(Limbs& x) {
  for (std::uint64_t& limb : x) limb = ~limb;
  addShifted(x, 1, 0);
}

/// Divides in place, and returns the remainder. The method is that of Möller and Granlund, "Improved division
/// by invariant integers" (2011).
std::uint64_t divideSmall(Limbs& x, std::uint64_t divisor) {
  const int shift = __builtin_clzll(divisor);
  const std::uint64_t normal = divisor << shift;
  // ⌊(2^128 − 1)/normal⌋ − 2^64.
  const auto reciprocal = static_cast<std::uint64_t>(~Wide{0} / normal);
  std::uint64_t remainder = 0;
  for (std::size_t i = x.size(); i-- > 0;) {
    const Wide dividend = (Wide{remainder} << 64 | x[i]) << shift;
    const Wide estimate = Wide{reciprocal} * static_cast<std::uint64_t>(dividend >> 64) + dividend;
    std::uint64_t quotient = static_cast<std::uint64_t>(estimate >> 64) + 1;
    std::uint64_t rest = static_cast<std::uint64_t>(dividend) - quotient * normal;
    quotient -= rest > static_cast<std::uint64_t>(estimate) ? 1 : 0;
    rest = static_cast<std::uint64_t>(dividend) - quotient * normal;
    quotient += rest >= normal ? 1 : 0;
    remainder = x[i] - quotient * divisor;
    x[i] = quotient;
  }
  return remainder;
}

/// Removes the bits from n up, and returns them. x must reach past bit n.
Limbs takeHighBits(Limbs& x, std::uint64_t n) {
  const std::size_t first = n / 64;
  Limbs high(x.size() - first);
  for (std::size_t i = first; i < x.size(); i++) {
    const Wide pair = Wide{i + 1 < x.size() ? x[i + 1] : 0} << 64 | x[i];
    high[i - first] = static_cast<std::uint64_t>(pair >> n % 64);
    x[i] &= i == first ? (std::uint64_t{1} << n % 64) - 1 : 0;
  }
  return high;
}

/// Replaces x by N − x, modulo the size of x.
void subtractFromModulus(Limbs& x, const Form& form) {
  if (form.c < 0) addShifted(x, 1, 0);
  negate(x);
  addShifted(x, form.k, form.n);
  if (form.c > 0) addShifted(x, 1, 0);
}

}  // namespace

bool isResidue(const Limbs& x, const Form& form) {
  if (form.b != 2) return isResidueInBase(x, form);
  Limbs gap = x;
  gap.resize(std::max(x.size() + 1, roomFor(form)));
  subtractFromModulus(gap, form);
  return !isNegative(gap) && !isZero(gap);
}

Limbs divideByK(const Limbs& x, const Form& form) {
  // (x + t·N)/k = t·2^n + (x + c·t)/k, for the t in [0, k) that makes the division exact.
  Limbs result = x;
  const std::uint64_t remainder = divideSmall(result, form.k);
  result.resize(roomFor(form));
  if (remainder == 0) return result;
  addShifted(result, form.c > 0 ? form.k - remainder : remainder, form.n);
  if (form.c > 0) addShifted(result, 1, 0);
  return result;
}

Limbs multiplySmall(Limbs x, std::uint64_t factor) {
  x.push_back(isNegative(x) ? ~std::uint64_t{0} : 0);
  Wide carry = 0;
  for (std::uint64_t& limb : x) {
    carry += Wide{limb} * factor;
    limb = static_cast<std::uint64_t>(carry);
    carry >>= 64;
  }
  return x;
}

Limbs reduce(Limbs x, const Form& form) {
  x.resize(std::max(x.size() + 1, roomFor(form)), isNegative(x) ? ~std::uint64_t{0} : 0);
  bool negated = false;
  for (;;) {
    if (isNegative(x)) {
      negate(x);
      negated = !negated;
    }
    // x = (quotient·k + remainder)·2^n + low, and k·2^n ≡ −c.
    Limbs quotient = takeHighBits(x, form.n);
    addShifted(x, divideSmall(quotient, form.k), form.n);
    if (isZero(quotient)) break;
    if (form.c > 0) {
      negate(x);
      negated = !negated;
    }
    add(x, quotient);
  }
  // Now x < k·2^n, which leaves x = N possible where c = −1.
  if (form.c < 0 && !isResidue(x, form)) return {};
  if (negated && !isZero(x)) subtractFromModulus(x, form);
  return x;
}

}  // namespace prothgrid
