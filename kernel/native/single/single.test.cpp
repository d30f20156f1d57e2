#include <random>

#include "arithmetic/aligned.hpp"
#include "arithmetic/transform.hpp"
#include "single/general.hpp"
#include "testing/check.hpp"
#include "testing/oracle.hpp"

namespace prothgrid {
namespace {

void checkForm(Isa isa, const Form& form, const TransformOptions& options = {}) {
  testing::check(PROTHGRID_SELECT(isa, singleLength)(form, options.headroom) != 0,
                 "no transform for n = " + std::to_string(form.n));
  testing::checkTransform(*PROTHGRID_SELECT(isa, makeSingleTransform)(form, options), {form}, form.n);
}

}  // namespace

PROTHGRID_TEST(singleWeighted) {
  for (const std::uint64_t k : {1, 3, 1201}) {
    for (const std::uint64_t n : {5000, 17003}) {
      for (const int c : {1, -1}) checkForm(isa, {k, n, c});
    }
  }
}

PROTHGRID_TEST(singlePadded) {
  for (const std::uint64_t k : {1048575ULL, 134217727ULL, 134217729ULL, 9223372036854775807ULL}) {
    checkForm(isa, {k, 7001, -1});
    checkForm(isa, {k, 9000, 1});
  }
}

PROTHGRID_TEST(singleWithHeadroom) {
  for (int headroom = 1; headroom <= 7; headroom++) {
    checkForm(isa, {1201, 40000, headroom % 2 == 0 ? 1 : -1}, {headroom, 1});
  }
}

PROTHGRID_TEST(singleOnEveryRivalPlan) {
  for (const Form& form : {Form{3, 30011, 1}, Form{1201, 21001, -1}, Form{1000003, 26000, -1}}) {
    for (const std::string& plan : PROTHGRID_SELECT(isa, singlePlans)(form, {}))
      checkForm(isa, form, {0, 1, plan});
  }
}

namespace {

/// Threads share only numbers that are too large for the schoolbook oracle, so one thread stands in for it.
template <typename Make>
void checkThreads(const Make& make, const Limbs& value) {
  const auto resultOn = [&](unsigned threads) {
    const std::unique_ptr<Transform> transform = make(TransformOptions{0, threads});
    const Aligned<double> x(transform->elementSize());
    const Aligned<double> y(transform->elementSize());
    const std::uint32_t multipliers[] = {1, transform->largestMultiplier(), 3};
    transform->load(x.data(), {value});
    testing::check(transform->squareAndScale(y.data(), x.data(), 3, multipliers) <= 0.4, "round-off");
    testing::check(transform->squareSampled(y.data(), y.data(), 3) <= 0.4, "round-off");
    transform->subtract(y.data(), y.data(), x.data());
    testing::check(transform->multiply(y.data(), y.data(), x.data()) <= 0.4, "round-off");
    return transform->store(y.data());
  };
  const std::vector<Limbs> expected = resultOn(1);
  for (const unsigned threads : {3, 16})
    testing::check(resultOn(threads) == expected,
                   "threads change the result for " + std::to_string(value.size()) + " limbs");
}

Limbs randomLimbs(std::size_t count, unsigned bits = 64) {
  std::mt19937_64 generator(count);
  Limbs limbs(count);
  for (std::uint64_t& limb : limbs) limb = generator() >> (64 - bits);
  return limbs;
}

}  // namespace

PROTHGRID_TEST(singleOnThreads) {
  for (const Form& form :
       {Form{3, 5000000, 1}, Form{9223372036854775807, 500000, -1}, Form{1202, 400000, -1, 5}}) {
    // A limb holds 13 digits of base 5, which are more than 30 bits.
    checkThreads(
        [&](const TransformOptions& options) {
          return PROTHGRID_SELECT(isa, makeSingleTransform)(form, options);
        },
        form.b == 2 ? randomLimbs(form.n / 64) : randomLimbs(form.n / 13, 30));
  }
}

/// Any constants give a result that depends on them alone. montgomery.test.ts has true ones, and BigInt.
PROTHGRID_TEST(singleGeneralOnThreads) {
  constexpr std::size_t kLimbs = 16000;
  const GeneralModulus modulus{64 * kLimbs + 41, randomLimbs(kLimbs), randomLimbs(kLimbs - 1), {1}};
  checkThreads(
      [&](const TransformOptions& options) {
        return PROTHGRID_SELECT(isa, makeGeneralTransform)(modulus, options);
      },
      randomLimbs(kLimbs - 2));
}

/// Words far too large overflow while nothing watches. What is left must not pass for a result.
PROTHGRID_TEST(singleSampledOnTooShortALength) {
  for (const int c : {1, -1}) {
    // A shorter padded transform is safe even with the largest words that an element holds.
    const Form form{1201, 2000000, c};
    const auto transform = PROTHGRID_SELECT(isa, makeSingleTransform)(form, {-8, 1});
    const Aligned<double> x(transform->elementSize());
    transform->load(x.data(), {{3}});
    testing::check(!(transform->squareSampled(x.data(), x.data(), 40) <= 0.4),
                   "round-off passed unseen for c = " + std::to_string(c));
  }
}

}  // namespace prothgrid
