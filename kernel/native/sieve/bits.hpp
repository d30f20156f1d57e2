// Bitmaps of cells: cell c is bit c mod 8 of byte c / 8.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace prothgrid::sieve {

using std::size_t;
using std::uint32_t;
using std::uint64_t;
using std::uint8_t;

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "Bitmaps are read a word at a time.");

inline int bitLength(uint64_t x) { return x == 0 ? 0 : 64 - __builtin_clzll(x); }
inline int trailingZeros(uint64_t x) { return __builtin_ctzll(x); }
inline uint64_t divideUp(uint64_t a, uint64_t b) { return (a + b - 1) / b; }

inline bool hasCell(const uint8_t* bitmap, uint64_t cell) { return (bitmap[cell / 8] >> cell % 8 & 1) != 0; }
inline void addCell(uint8_t* bitmap, uint64_t cell) { bitmap[cell / 8] |= 1 << cell % 8; }
inline void removeCell(uint8_t* bitmap, uint64_t cell) { bitmap[cell / 8] &= ~(1 << cell % 8); }

/// The 64 cells from `first` on, a multiple of 64; those from `cells` on read as 0.
inline uint64_t wordAt(const uint8_t* bitmap, uint64_t cells, uint64_t first) {
  uint64_t word = 0;
  if (cells - first >= 64) {
    std::memcpy(&word, bitmap + first / 8, 8);
    return word;
  }
  std::memcpy(&word, bitmap + first / 8, divideUp(cells - first, 8));
  return word & ((uint64_t{1} << (cells - first)) - 1);
}

template <typename Visit>
inline void forEachBit(uint64_t bits, Visit visit) {
  for (; bits != 0; bits &= bits - 1) visit(static_cast<size_t>(trailingZeros(bits)));
}

template <typename Visit>
inline void forEachCell(const uint8_t* bitmap, uint64_t cells, Visit visit) {
  for (uint64_t first = 0; first < cells; first += 64) {
    forEachBit(wordAt(bitmap, cells, first), [&](size_t bit) { visit(first + bit); });
  }
}

inline uint64_t countCells(const uint8_t* bitmap, uint64_t cells) {
  uint64_t count = 0;
  for (uint64_t first = 0; first < cells; first += 64) {
    count += __builtin_popcountll(wordAt(bitmap, cells, first));
  }
  return count;
}

}  // namespace prothgrid::sieve
