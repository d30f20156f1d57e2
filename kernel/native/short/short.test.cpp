#include "short/short.hpp"

#include "lanes/lanes.hpp"
#include "testing/check.hpp"
#include "testing/oracle.hpp"

namespace prothgrid {

PROTHGRID_TEST(shortTransform) {
  for (const std::uint64_t k : {1, 3, 1201, 1000003}) {
    for (std::uint64_t n = 1300; n < 12000; n += n / 3) {
      const Form form{k, n, 1};
      const auto shape = PROTHGRID_SELECT(isa, shortShape)(form, 0);
      const bool hasLanes = PROTHGRID_SELECT(isa, laneCount)() >= 4;
      testing::check(shape.has_value() == hasLanes || k > 1201, "the shape for n = " + std::to_string(n));
      if (shape) testing::checkTransform(*PROTHGRID_SELECT(isa, makeShortTransform)(form, *shape), {form}, n);
    }
  }
}

PROTHGRID_TEST(shortOtherForms) {
  if (PROTHGRID_SELECT(isa, laneCount)() < 4) return;
  for (const Form& form :
       {Form{3, 1300, -1}, Form{1201, 9000, -1}, Form{4, 2000, 1, 5}, Form{7, 900, -1, 10}}) {
    const auto shape = PROTHGRID_SELECT(isa, shortShape)(form, 0);
    testing::checkTransform(*PROTHGRID_SELECT(isa, makeShortTransform)(form, shape.value()), {form}, form.n);
  }
}

}  // namespace prothgrid
