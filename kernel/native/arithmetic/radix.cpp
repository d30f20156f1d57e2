#include "arithmetic/radix.hpp"

#include <algorithm>

#include "arithmetic/integers.hpp"

namespace prothgrid {
namespace {

/// Replaces x by ⌊x/divisor⌋ and returns the remainder.
std::uint64_t shiftOut(SignedWide& x, std::uint64_t divisor) {
  const bool negative = x < 0;
  const auto size = static_cast<Wide>(negative ? ~x : x);
  const Wide quotient = size >> 64 == 0 ? static_cast<std::uint64_t>(size) / divisor : size / divisor;
  const auto rest = static_cast<std::uint64_t>(size - quotient * divisor);
  x = static_cast<SignedWide>(negative ? ~quotient : quotient);
  return negative ? divisor - 1 - rest : rest;
}

/// N = k·b^n + c, and limbs in its radix.
class Modulus {
 public:
  Modulus(const Form& form, unsigned moved) : c_(form.c) {
    while (powers_[digits_] * form.b >> 32 == 0) {
      powers_[digits_ + 1] = powers_[digits_] * form.b;
      digits_++;
    }
    k_ = SignedWide{form.k} * powers_[moved];
    topLimb_ = (form.n - moved) / digits_;
    topUnit_ = powers_[(form.n - moved) % digits_];
  }

  std::uint64_t radix() const { return powers_[digits_]; }
  /// Limbs enough for a few times N.
  std::size_t room() const { return topLimb_ + 10; }

  bool exceeds(Limbs x) const {
    x.resize(std::max(x.size(), room()));
    return addMultiple(x, -1) < 0;
  }

  /// x/k mod N, as in `divideByK`.
  Limbs divide(Limbs x) const {
    const double inverse = 1 / toDouble(k_);
    SignedWide rest = 0;
    for (std::size_t i = x.size(); i-- > 0;) {
      rest = rest * radix() + x[i];
      // The estimate is right, or one too large.
      x[i] = static_cast<std::uint64_t>(toInteger(toDouble(rest) * inverse));
      rest -= k_ * x[i];
      if (rest >= 0) continue;
      x[i]--;
      rest += k_;
    }
    x.resize(room());
    if (rest == 0) return x;
    add(x, topLimb_, (c_ > 0 ? k_ - rest : rest) * topUnit_);
    if (c_ > 0) add(x, 0, 1);
    return x;
  }

  void split(const Limbs& x, const WordStarts& starts, double* words, std::size_t stride) const {
    std::size_t limb = 0;
    // The digits that have been read and not yet used.
    std::uint64_t pending = 0;
    std::size_t held = 0;
    const auto take = [&](std::size_t count) {
      if (held < count) {
        pending += (limb < x.size() ? x[limb++] : 0) * powers_[held];
        held += digits_;
      }
      const std::uint64_t digits = pending % powers_[count];
      pending /= powers_[count];
      held -= count;
      return static_cast<std::int64_t>(digits);
    };
    std::int64_t carry = 0;
    const std::size_t last = starts.size() - 2;
    for (std::size_t word = 0; word < last; word++) {
      const std::size_t count = starts[word + 1] - starts[word];
      const auto base = static_cast<std::int64_t>(powers_[count]);
      const std::int64_t digit = take(count) + carry;
      carry = 2 * digit >= base && digit > 0 ? 1 : 0;
      words[word * stride] = static_cast<double>(digit - carry * base);
    }
    const auto low = static_cast<double>(take(digits_) + carry);
    words[last * stride] = low + static_cast<double>(take(digits_)) * static_cast<double>(radix());
  }

  Limbs join(const double* words, std::size_t stride, const WordStarts& starts) const {
    Limbs x(std::max(room(), starts.back() / digits_ + 8));
    SignedWide pending = 0;
    std::size_t limb = 0;
    for (std::size_t word = 0; word + 1 < starts.size(); word++) {
      while ((limb + 1) * digits_ <= starts[word]) x[limb++] = shiftOut(pending, radix());
      pending += SignedWide{toInteger(words[word * stride])} * powers_[starts[word] - limb * digits_];
    }
    while (limb < x.size()) x[limb++] = shiftOut(pending, radix());
    return timesK(std::move(x), pending);
  }

 private:
  /// Adds value·radix^limb, and returns the carry out of the top.
  SignedWide add(Limbs& x, std::size_t limb, SignedWide value) const {
    for (; value != 0 && limb < x.size(); limb++) x[limb] = shiftOut(value += x[limb], radix());
    return value;
  }

  SignedWide addMultiple(Limbs& x, int times) const {
    const SignedWide carry = add(x, topLimb_, times * k_ * topUnit_);
    return carry + add(x, 0, times * c_);
  }

  /// k·(low + high·b^n) ≡ k·low − c·high, which is within N of a residue. `sign` extends x upwards.
  Limbs timesK(Limbs x, SignedWide sign) const {
    auto high = static_cast<Wide>(sign);
    for (; x.size() > topLimb_ + 1; x.pop_back()) high = high * radix() + x.back();
    high = high * (radix() / topUnit_) + x.back() / topUnit_;
    x.back() %= topUnit_;
    x.resize(room());
    // Rubbish must not overflow the sums.
    SignedWide carry = -c_ * (static_cast<SignedWide>(high << 1) >> 1);
    for (std::uint64_t& limb : x) limb = shiftOut(carry += k_ * limb, radix());
    if (carry < 0 || !exceeds(x)) addMultiple(x, carry < 0 ? 1 : -1);
    return exceeds(x) ? x : Limbs{};
  }

  int c_;
  /// b^0 to the radix, which is b^digits_.
  std::uint64_t powers_[33]{1};
  std::size_t digits_ = 0;
  SignedWide k_;
  /// b^n = topUnit_·radix^topLimb_.
  std::size_t topLimb_;
  std::uint64_t topUnit_;
};

}  // namespace

bool isResidueInBase(const Limbs& x, const Form& form) {
  const Modulus modulus(form, 0);
  const auto isDigit = [&](std::uint64_t limb) { return limb < modulus.radix(); };
  return std::all_of(x.begin(), x.end(), isDigit) && modulus.exceeds(x);
}

void splitInBase(const Limbs& x, const Form& form, const WordStarts& starts, double* words,
                 std::size_t stride, unsigned moved) {
  const Modulus modulus(form, moved);
  modulus.split(modulus.divide(x), starts, words, stride);
}

Limbs joinInBase(const double* words, std::size_t stride, const WordStarts& starts, const Form& form,
                 unsigned moved) {
  return Modulus(form, moved).join(words, stride, starts);
}

}  // namespace prothgrid
