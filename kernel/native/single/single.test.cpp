#include <random>

#include "arithmetic/aligned.hpp"
#include "arithmetic/transform.hpp"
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
    for (const std::uint64_t n : {5000, 17003}) checkForm(isa, {k, n, 1});
  }
}

PROTHGRID_TEST(singlePadded) {
  for (const std::uint64_t k : {1ULL, 3ULL, 134217727ULL, 134217729ULL, 9223372036854775807ULL}) {
    checkForm(isa, {k, 7001, -1});
    checkForm(isa, {k, 9000, 1});
  }
}

PROTHGRID_TEST(singleWithHeadroom) {
  for (int headroom = 1; headroom <= 7; headroom++) {
    checkForm(isa, {1201, 40000, headroom % 2 == 0 ? 1 : -1}, {headroom, 1});
  }
}

/// Threads share only numbers that are too large for the schoolbook oracle, so one thread stands in for it.
PROTHGRID_TEST(singleOnThreads) {
  for (const Form& form : {Form{3, 1000000, 1}, Form{9223372036854775807, 500000, -1}}) {
    std::mt19937_64 generator(form.n);
    Limbs value(form.n / 64);
    for (std::uint64_t& limb : value) limb = generator();
    const auto resultOn = [&](unsigned threads) {
      const auto transform = PROTHGRID_SELECT(isa, makeSingleTransform)(form, {0, threads});
      const Aligned<double> x(transform->elementSize());
      const Aligned<double> y(transform->elementSize());
      const std::uint32_t multipliers[] = {1, 65535, 3};
      transform->load(x.data(), {value});
      testing::check(transform->squareAndScale(y.data(), x.data(), 3, multipliers) <= 0.4, "round-off");
      transform->subtract(y.data(), y.data(), x.data());
      testing::check(transform->multiply(y.data(), y.data(), x.data()) <= 0.4, "round-off");
      return transform->store(y.data());
    };
    testing::check(resultOn(3) == resultOn(1), "threads change the result for n = " + std::to_string(form.n));
  }
}

}  // namespace prothgrid
