#include "simd/dispatch.hpp"

#if defined(__x86_64__)
#include <cpuid.h>
#endif

namespace prothgrid {
namespace {

#if defined(__x86_64__)
/// Bits of XCR0: the registers that the system saves. AVX-512 adds its masks and two more sets.
[[maybe_unused]] constexpr unsigned kAvxState = 0x06;
[[maybe_unused]] constexpr unsigned kAvx512State = kAvxState | 0xE0;

/// Whether the processor has the features of CPUID leaf 7, and the system saves the registers they need.
[[maybe_unused]] bool processorHas(unsigned features, unsigned savedState) {
  constexpr unsigned kBasics = bit_OSXSAVE | bit_AVX | bit_FMA;
  unsigned a = 0;
  unsigned b = 0;
  unsigned c = 0;
  unsigned d = 0;
  if (__get_cpuid(1, &a, &b, &c, &d) == 0 || (c & kBasics) != kBasics) return false;
  __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
  if ((a & savedState) != savedState) return false;
  features |= bit_AVX2 | bit_BMI | bit_BMI2;
  return __get_cpuid_count(7, 0, &a, &b, &c, &d) != 0 && (b & features) == features;
}
#endif

std::vector<Isa> detect() {
  std::vector<Isa> isas;
  PROTHGRID_IF_AVX512(if (processorHas(bit_AVX512F | bit_AVX512DQ | bit_AVX512VL, kAvx512State))
                          isas.push_back(Isa::avx512);)
  PROTHGRID_IF_AVX2(if (processorHas(0, kAvxState)) isas.push_back(Isa::avx2);)
  PROTHGRID_IF_PORTABLE(isas.push_back(Isa::portable);)
  PROTHGRID_IF_PORTABLE8(isas.push_back(Isa::portable8);)
  return isas;
}

}  // namespace

std::vector<Isa> availableIsas() {
  // CPUID takes microseconds under a hypervisor.
  static const std::vector<Isa> isas = detect();
  return isas;
}

const char* nameOf(Isa isa) {
  constexpr const char* kNames[] = {"avx512", "avx2", "portable", "portable8"};
  return kNames[static_cast<int>(isa)];
}

std::optional<Isa> isaNamed(std::string_view name) {
  for (const Isa isa : availableIsas()) {
    if (name == nameOf(isa)) return isa;
  }
  return std::nullopt;
}

}  // namespace prothgrid
