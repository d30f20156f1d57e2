// The stand-alone self-test, which needs no Node. Each *.test.cpp file adds its cases with PROTHGRID_TEST.
#pragma once

#include <stdexcept>
#include <string>

#include "simd/dispatch.hpp"

namespace prothgrid::testing {

bool addCase(const char* name, void (*run)(Isa));

inline void check(bool holds, const std::string& what) {
  if (!holds) throw std::runtime_error(what);
}

}  // namespace prothgrid::testing

/// Defines a case, which runs once for each available instruction set and sees it as `isa`.
#define PROTHGRID_TEST(name)                                                                   \
  static void name(::prothgrid::Isa isa);                                                      \
  [[maybe_unused]] static const bool name##Added = ::prothgrid::testing::addCase(#name, name); \
  static void name([[maybe_unused]] ::prothgrid::Isa isa)
