// Chooses among the builds of a *.simd.cpp file at run time.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace prothgrid {

enum class Isa : std::uint8_t { avx512, avx2, portable, portable8 };

/// The instruction sets that were built and that this processor runs, best first.
std::vector<Isa> availableIsas();
const char* nameOf(Isa isa);
/// Nothing, unless it is available.
std::optional<Isa> isaNamed(std::string_view name);

}  // namespace prothgrid

#if defined(PROTHGRID_HAS_AVX512)
#define PROTHGRID_IF_AVX512(...) __VA_ARGS__
#else
#define PROTHGRID_IF_AVX512(...)
#endif
#if defined(PROTHGRID_HAS_AVX2)
#define PROTHGRID_IF_AVX2(...) __VA_ARGS__
#else
#define PROTHGRID_IF_AVX2(...)
#endif
#if defined(PROTHGRID_HAS_PORTABLE)
#define PROTHGRID_IF_PORTABLE(...) __VA_ARGS__
#else
#define PROTHGRID_IF_PORTABLE(...)
#endif
#if defined(PROTHGRID_HAS_PORTABLE8)
#define PROTHGRID_IF_PORTABLE8(...) __VA_ARGS__
#else
#define PROTHGRID_IF_PORTABLE8(...)
#endif

// clang-format off
/// Within namespace prothgrid: repeats declarations in the namespace of each instruction set.
#define PROTHGRID_DECLARE_FOR_EACH_ISA(...) \
  namespace avx512 { __VA_ARGS__ }          \
  namespace avx2 { __VA_ARGS__ }            \
  namespace portable { __VA_ARGS__ }        \
  namespace portable8 { __VA_ARGS__ }

/// A pointer to one instruction set's build of a function. The set must be available.
#define PROTHGRID_SELECT(isa, name)                                                                \
  (PROTHGRID_IF_AVX512((isa) == ::prothgrid::Isa::avx512 ? &::prothgrid::avx512::name :)           \
   PROTHGRID_IF_AVX2((isa) == ::prothgrid::Isa::avx2 ? &::prothgrid::avx2::name :)                 \
   PROTHGRID_IF_PORTABLE((isa) == ::prothgrid::Isa::portable ? &::prothgrid::portable::name :)     \
   PROTHGRID_IF_PORTABLE8((isa) == ::prothgrid::Isa::portable8 ? &::prothgrid::portable8::name :)  \
   nullptr)
// clang-format on
