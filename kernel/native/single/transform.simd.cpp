// One number across the vector, in two passes over memory. docs/single-kernel.md describes the method.

// This build is only for tests, and would take the longest to compile.
#if defined(PROTHGRID_TARGET_PORTABLE8)
#define PROTHGRID_COMPACT
#endif

#include "arithmetic/transform.hpp"

#include "single/general-transform.hpp"
#include "single/special-transform.hpp"

namespace prothgrid::PROTHGRID_ISA {

std::size_t singleLength(const Form& form, int headroom) {
  const std::optional<single::Plan> plan = single::choosePlan(form, passes::kMachine, headroom, 1);
  return plan ? 2 * plan->points() : 0;
}

std::vector<std::string> singlePlans(const Form& form, const TransformOptions& options) {
  std::vector<std::string> names;
  for (const single::Plan& plan :
       single::rivalPlans(form, passes::kMachine, options.headroom, options.threads))
    names.push_back(plan.name());
  return names;
}

std::unique_ptr<Transform> makeSingleTransform(const Form& form, const TransformOptions& options) {
  single::Plan plan = single::choosePlan(form, passes::kMachine, options.headroom, options.threads).value();
  if (!options.plan.empty()) {
    for (const single::Plan& rival :
         single::rivalPlans(form, passes::kMachine, options.headroom, options.threads)) {
      if (rival.name() == options.plan) plan = rival;
    }
  }
  return std::make_unique<passes::SpecialTransform>(plan, options.threads);
}

std::size_t generalLength(std::uint64_t n, int headroom) {
  const std::optional<single::Plan> plan = single::chooseGeneralPlan(n, passes::kMachine, headroom, 1);
  return plan ? plan->words() : 0;
}

std::unique_ptr<Transform> makeGeneralTransform(const GeneralModulus& modulus,
                                                const TransformOptions& options) {
  const single::Plan plan =
      single::chooseGeneralPlan(modulus.n, passes::kMachine, options.headroom, options.threads).value();
  return std::make_unique<passes::GeneralTransform>(plan, modulus, options.threads);
}

}  // namespace prothgrid::PROTHGRID_ISA
