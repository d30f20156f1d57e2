#include "lanes/lanes.hpp"

#include "testing/check.hpp"
#include "testing/oracle.hpp"

namespace prothgrid {
namespace {

/// Fills the lanes with forms at and below `form`.
void checkBatch(Isa isa, const Form& form) {
  std::vector<Form> forms;
  for (std::size_t lane = 0; lane < PROTHGRID_SELECT(isa, laneCount)(); lane++) {
    forms.push_back({form.k >> lane / 2 | 1, form.n - lane, form.c, form.b});
  }
  const auto shape = PROTHGRID_SELECT(isa, laneShape)(forms, 0);
  if (!shape) throw std::runtime_error("no transform for n = " + std::to_string(form.n));
  testing::checkTransform(*PROTHGRID_SELECT(isa, makeLaneTransform)(forms, *shape), forms, form.n);
}

void checkSizes(Isa isa, std::uint64_t k, int c, std::uint32_t b = 2) {
  const auto digitBits = static_cast<std::uint64_t>(31 - __builtin_clz(b));
  for (std::uint64_t bits = b == 2 ? 300 : 700; bits < 5000; bits += bits / 4)
    checkBatch(isa, {k, bits / digitBits, c, b});
}

}  // namespace

PROTHGRID_TEST(lanesWeighted) {
  for (const std::uint64_t k : {3, 1201, 1000003}) checkSizes(isa, k, 1);
  checkSizes(isa, 3, -1);
  for (const int c : {1, -1}) checkBatch(isa, {5, 12000, c});
}

PROTHGRID_TEST(lanesInBase) {
  checkSizes(isa, 1201, 1, 5);
  checkSizes(isa, 7, -1, 383);
  checkSizes(isa, 9223372036854775807, -1, 10);
  checkSizes(isa, 5, 1, 1000003);
}

PROTHGRID_TEST(lanesPadded) {
  checkSizes(isa, 4294967297, -1);
  checkSizes(isa, 4294967297, 1);
  checkSizes(isa, 9223372036854775807, 1);
}

}  // namespace prothgrid
