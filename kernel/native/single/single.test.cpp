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

/// Long transforms of a small number reach every radix, and the threads, while the oracle stays cheap.
PROTHGRID_TEST(singleLongWithThreads) {
  for (int headroom = 1; headroom <= 7; headroom++) {
    checkForm(isa, {1201, 40000, headroom % 2 == 0 ? 1 : -1}, {headroom, 3});
  }
}

}  // namespace prothgrid
