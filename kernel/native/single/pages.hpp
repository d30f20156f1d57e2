#pragma once

#include <cstddef>
#include <cstdint>

#include "arithmetic/aligned.hpp"

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace prothgrid::single {

/// Working memory, on huge pages where the system gives them for the asking. A column touches one small page
/// in each row, and small pages also fall unevenly on the sets of the second cache. Its contents are not set.
class Pages {
 public:
  Pages() = default;

  explicit Pages(std::size_t bytes) {
    constexpr std::size_t kHuge = 2 << 20;
    const bool huge = bytes >= kHuge / 8;
    const std::size_t whole = (bytes + kHuge - 1) / kHuge * kHuge;
    memory_ = Aligned<char>(huge ? whole + kHuge : bytes);
    start_ = memory_.data();
    if (!huge) return;
    start_ += -reinterpret_cast<std::uintptr_t>(start_) % kHuge;
#if defined(MADV_HUGEPAGE)
    madvise(start_, whole, MADV_HUGEPAGE);
#endif
  }

  void* data() const { return start_; }

 private:
  Aligned<char> memory_;
  char* start_ = nullptr;
};

}  // namespace prothgrid::single
