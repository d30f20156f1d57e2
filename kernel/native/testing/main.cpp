// Usage: selftest [part of a case's name]
#include <cstdio>
#include <cstring>

#include "testing/check.hpp"

namespace prothgrid::testing {
namespace {

struct Case {
  const char* name;
  void (*run)(Isa);
};

std::vector<Case>& cases() {
  static std::vector<Case> all;
  return all;
}

bool passes(const Case& test, Isa isa) {
  try {
    test.run(isa);
    std::printf("ok    %s on %s\n", test.name, nameOf(isa));
    return true;
  } catch (const std::exception& error) {
    std::printf("FAIL  %s on %s: %s\n", test.name, nameOf(isa), error.what());
    return false;
  }
}

}  // namespace

bool addCase(const char* name, void (*run)(Isa)) {
  cases().push_back({name, run});
  return true;
}

}  // namespace prothgrid::testing

int main(int count, char** arguments) {
  int passed = 0;
  int failed = 0;
  for (const auto& test : prothgrid::testing::cases()) {
    if (count > 1 && std::strstr(test.name, arguments[1]) == nullptr) continue;
    for (const auto isa : prothgrid::availableIsas())
      (prothgrid::testing::passes(test, isa) ? passed : failed)++;
  }
  std::printf("%d passed, %d failed\n", passed, failed);
  return passed > 0 && failed == 0 ? 0 : 1;
}
