// Whole numbers come from JavaScript in hexadecimal, which is how a BigInt converts in linear time.
#pragma once

#include <string_view>

#include "arithmetic/require.hpp"
#include "arithmetic/transform.hpp"

namespace prothgrid::wasm {

inline Limbs naturalOf(std::string_view digits) {
  Limbs limbs((digits.size() + 15) / 16);
  bool isHexadecimal = !digits.empty();
  for (std::size_t place = 0; place < digits.size(); place++) {
    const unsigned letter = static_cast<unsigned char>(digits[digits.size() - 1 - place]);
    isHexadecimal &= (letter - '0' < 10) | (letter - 'a' < 6);
    limbs[place / 16] |= std::uint64_t{letter % 16 + 9 * (letter / 64)} << 4 * (place % 16);
  }
  require(isHexadecimal, "Expected a whole number that is not negative.");
  return limbs;
}

/// Spaces part the numbers.
inline std::vector<Limbs> naturalsOf(std::string_view text) {
  std::vector<Limbs> naturals;
  for (std::size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1)) {
    end = text.find(' ');
    naturals.push_back(naturalOf(text.substr(0, end)));
  }
  return naturals;
}

inline std::uint64_t wordOf(const Limbs& natural, std::uint64_t least, std::uint64_t most,
                            const char* message) {
  require(natural.size() == 1 && natural[0] >= least && natural[0] <= most, message);
  return natural[0];
}

}  // namespace prothgrid::wasm
