#include "lanes/lanes.hpp"

#include "testing/check.hpp"
#include "testing/oracle.hpp"

namespace prothgrid {
namespace {

/// Fills the lanes with forms at and below `form`.
void checkBatch(Isa isa, const Form& form) {
  std::vector<Form> forms;
  for (std::size_t lane = 0; lane < PROTHGRID_SELECT(isa, laneCount)(); lane++) {
    forms.push_back({form.k >> lane / 2 | 1, form.n - lane, form.c});
  }
  const auto shape = PROTHGRID_SELECT(isa, laneShape)(forms, 0);
  if (!shape) throw std::runtime_error("no transform for n = " + std::to_string(form.n));
  testing::checkTransform(*PROTHGRID_SELECT(isa, makeLaneTransform)(forms, *shape), forms, form.n);
}

void checkSizes(Isa isa, std::uint64_t k, int c) {
  for (std::uint64_t n = 300; n < 5000; n += n / 4) checkBatch(isa, {k, n, c});
}

}  // namespace

PROTHGRID_TEST(lanesWeighted) {
  for (const std::uint64_t k : {3, 1201, 1000003}) checkSizes(isa, k, 1);
  checkBatch(isa, {5, 12000, 1});
}

PROTHGRID_TEST(lanesPadded) {
  checkSizes(isa, 3, -1);
  checkSizes(isa, 4294967297, 1);
  checkSizes(isa, 9223372036854775807, 1);
}

}  // namespace prothgrid
