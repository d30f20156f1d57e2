#pragma once

#include <stdexcept>

namespace prothgrid {

/// Checks an argument. The message reaches JavaScript, and says what was expected.
inline void require(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

}  // namespace prothgrid
