#include "testing/oracle.hpp"

#include <algorithm>
#include <random>

#include "arithmetic/aligned.hpp"
#include "testing/check.hpp"

namespace prothgrid::testing {
namespace {

using Wide = unsigned __int128;
using Values = std::vector<Limbs>;

Limbs trimmed(Limbs x) {
  while (!x.empty() && x.back() == 0) x.pop_back();
  return x;
}

/// x += y·factor·2^(64·offset). x must have room.
void addProduct(Limbs& x, const Limbs& y, std::uint64_t factor, std::size_t offset) {
  Wide carry = 0;
  for (std::size_t i = 0; i < y.size() || carry != 0; i++) {
    carry += Wide{i < y.size() ? y[i] : 0} * factor + x.at(offset + i);
    x[offset + i] = static_cast<std::uint64_t>(carry);
    carry >>= 64;
  }
}

/// x −= y·factor·2^(64·offset), if that is not negative.
bool trySubtract(Limbs& x, const Limbs& y, std::uint64_t factor, std::size_t offset) {
  Limbs result = x;
  Wide owed = 0;
  for (std::size_t i = 0; i < y.size() || owed != 0; i++) {
    if (offset + i == x.size()) return false;
    owed += Wide{i < y.size() ? y[i] : 0} * factor;
    const auto low = static_cast<std::uint64_t>(owed);
    owed = (owed >> 64) + (x[offset + i] < low ? 1 : 0);
    result[offset + i] -= low;
  }
  x.swap(result);
  return true;
}

/// x/2^(64·top), roughly.
double leading(const Limbs& x, std::size_t top) {
  const auto at = [&](std::size_t i) { return i < x.size() ? static_cast<double>(x[i]) : 0.0; };
  return at(top + 1) * 0x1p64 + at(top) + at(top - 1) * 0x1p-64;
}

/// Long division, by quotient digits that are never too large.
Limbs remainder(Limbs x, const Limbs& modulus) {
  const std::size_t top = modulus.size() - 1;
  x.resize(std::max(x.size(), modulus.size()));
  for (std::size_t offset = x.size() - top; offset-- > 0;) {
    for (;;) {
      const double digit = leading(x, offset + top) / leading(modulus, top) * (1 - 0x1p-40);
      if (!trySubtract(x, modulus, digit < 1 ? 1 : static_cast<std::uint64_t>(digit), offset)) break;
    }
  }
  return trimmed(x);
}

/// x·factor + addend.
Limbs scaled(const Limbs& x, std::uint64_t factor, std::uint64_t addend) {
  Limbs result(x.size() + 2);
  result[0] = addend;
  addProduct(result, x, factor, 0);
  return trimmed(result);
}

Limbs modulusOf(const Form& form) {
  Limbs modulus(form.n / 64 + 2);
  if (form.b == 2) {
    addProduct(modulus, {form.k}, std::uint64_t{1} << form.n % 64, form.n / 64);
  } else {
    modulus = {form.k};
    for (std::uint64_t digit = 0; digit < form.n; digit++) modulus = scaled(modulus, form.b, 0);
  }
  if (form.c > 0) return scaled(modulus, 1, 1);
  trySubtract(modulus, {1}, 1, 0);
  return trimmed(modulus);
}

/// A residue in the radix that a transform takes and gives.
Limbs inRadixOf(const Form& form, Limbs x) {
  if (form.b == 2) return x;
  std::uint64_t radix = form.b;
  while (radix * form.b >> 32 == 0) radix *= form.b;
  Limbs digits;
  for (; !x.empty(); x = trimmed(x)) {
    std::uint64_t rest = 0;
    for (std::size_t i = x.size(); i-- > 0;) {
      const std::uint64_t upper = rest << 32 | x[i] >> 32;
      const std::uint64_t lower = upper % radix << 32 | (x[i] & 0xFFFFFFFF);
      x[i] = upper / radix << 32 | lower / radix;
      rest = lower % radix;
    }
    digits.push_back(rest);
  }
  return digits;
}

Limbs product(const Limbs& a, const Limbs& b) {
  Limbs result(a.size() + b.size());
  for (std::size_t i = 0; i < b.size(); i++) addProduct(result, a, b[i], i);
  return result;
}

Limbs sum(Limbs a, const Limbs& b) {
  a.resize(a.size() + b.size() + 1);
  addProduct(a, b, 1, 0);
  return a;
}

Limbs difference(Limbs a, const Limbs& b) {
  trySubtract(a, b, 1, 0);
  return a;
}

class Checker {
 public:
  Checker(Transform& transform, const std::vector<Form>& forms) : transform_(transform), forms_(forms) {
    for (const Form& form : forms) moduli_.push_back(modulusOf(form));
  }

  /// The residues of value(lane, modulus).
  template <typename Value>
  Values each(Value value) const {
    Values values;
    for (const Limbs& modulus : moduli_) values.push_back(remainder(value(values.size(), modulus), modulus));
    return values;
  }

  void run(const Values& a, const Values& b) {
    const std::size_t size = transform_.elementSize();
    const Aligned<double> x(size);
    const Aligned<double> y(size);
    const Aligned<double> out(size);
    transform_.load(x.data(), inRadix(a));
    transform_.load(y.data(), inRadix(b));
    expect("load", x, 0, a);
    transform_.add(out.data(), x.data(), y.data());
    expect("add", out, 0, each([&](std::size_t i, const Limbs&) { return sum(a[i], b[i]); }));
    transform_.subtract(out.data(), x.data(), y.data());
    expect("subtract", out, 0,
           each([&](std::size_t i, const Limbs& modulus) { return difference(sum(a[i], modulus), b[i]); }));
    expect("multiply", y, transform_.multiply(y.data(), x.data(), y.data()), times(a, b));
    const Values squares = times(a, a);
    expect("square", out, transform_.square(out.data(), x.data(), 2), times(squares, squares));
    expect("squareSampled", out, transform_.squareSampled(out.data(), x.data(), 2), times(squares, squares));
    if (transform_.largestMultiplier() == 0) return;
    const std::vector<std::uint32_t> multipliers(a.size(), transform_.largestMultiplier());
    expect("squareAndScale", x, transform_.squareAndScale(x.data(), x.data(), 1, multipliers.data()),
           times(squares, Values(a.size(), {multipliers[0]})));
  }

 private:
  Values inRadix(Values values) const {
    for (std::size_t i = 0; i < values.size(); i++) values[i] = inRadixOf(forms_[i], values[i]);
    return values;
  }

  Values times(const Values& a, const Values& b) const {
    return each([&](std::size_t i, const Limbs&) { return product(a[i], b[i]); });
  }

  void expect(const std::string& operation, const Aligned<double>& x, double roundOff,
              const Values& expected) {
    const Values actual = transform_.store(x.data());
    for (std::size_t i = 0; i < forms_.size(); i++) {
      const Form& form = forms_[i];
      check(roundOff <= kRoundOffLimit && trimmed(actual.at(i)) == inRadixOf(form, expected[i]),
            operation + " modulo " + std::to_string(form.k) + "*" + std::to_string(form.b) + "^" +
                std::to_string(form.n) + (form.c > 0 ? "+1" : "-1") + " is wrong, with round-off " +
                std::to_string(roundOff));
    }
  }

  Transform& transform_;
  std::vector<Form> forms_;
  Values moduli_;
};

}  // namespace

void checkTransform(Transform& transform, const std::vector<Form>& forms, std::uint64_t seed) {
  Checker checker(transform, forms);
  std::mt19937_64 generator(seed);
  const auto random = [&](std::size_t, const Limbs& modulus) {
    Limbs x(modulus.size() + 1);
    for (std::uint64_t& limb : x) limb = generator();
    return x;
  };
  const Values a = checker.each(random);
  const Values minusOne =
      checker.each([](std::size_t, const Limbs& modulus) { return difference(modulus, {1}); });
  checker.run(a, checker.each(random));
  checker.run(minusOne, Values(forms.size(), {1}));
  checker.run(Values(forms.size()), minusOne);
}

}  // namespace prothgrid::testing
