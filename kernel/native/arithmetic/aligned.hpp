#pragma once

#include <cstddef>
#include <memory>
#include <new>

namespace prothgrid {

/// A cache line, and the widest vector.
inline constexpr std::size_t kAlignment = 64;

/// An array of plain values that starts on a cache line. Its contents are not set.
template <typename T>
class Aligned {
 public:
  Aligned() = default;
  explicit Aligned(std::size_t count)
      : memory_(::operator new (count * sizeof(T), std::align_val_t{kAlignment})) {}

  T* data() const { return static_cast<T*>(memory_.get()); }
  T& operator[](std::size_t index) const { return data()[index]; }

 private:
  struct Release {
    void operator()(void* memory) const { ::operator delete (memory, std::align_val_t{kAlignment}); }
  };
  std::unique_ptr<void, Release> memory_;
};

}  // namespace prothgrid
