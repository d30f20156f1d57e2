// Operations on lanes of 64-bit integers. Each takes a vector of them, or a single one.
#pragma once

#include "arithmetic/aligned.hpp"
#include "sieve/montgomery.hpp"
#include "simd/vector.hpp"

namespace prothgrid::PROTHGRID_ISA {

using namespace sieve;
using sieve::wrap;

template <typename T>
PROTHGRID_INLINE T load(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <typename T>
PROTHGRID_INLINE void store(void* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

PROTHGRID_INLINE Words bitsOf(Vec x) { return reinterpret_cast<Words>(x); }
PROTHGRID_INLINE Vec doublesOf(Words x) { return reinterpret_cast<Vec>(x); }

PROTHGRID_INLINE Words wrap(Words x, Words p) { return reinterpret_cast<Mask>(x) < 0 ? x + p : x; }

/// One bit for each lane, set where the lane's top bit is.
PROTHGRID_INLINE uint64_t negativeLanes(uint64_t x) { return x >> 63; }
PROTHGRID_INLINE uint64_t negativeLanes(Words x) {
#if defined(PROTHGRID_TARGET_AVX512)
  return _mm512_movepi64_mask(reinterpret_cast<__m512i>(x));
#elif defined(PROTHGRID_TARGET_AVX2)
  return _mm256_movemask_pd(doublesOf(x));
#else
  uint64_t lanes = 0;
  for (size_t lane = 0; lane < kLanes; lane++) lanes |= x[lane] >> 63 << lane;
  return lanes;
#endif
}

template <typename Word>
PROTHGRID_INLINE uint64_t nonzeroLanes(Word x) {
  return negativeLanes(x | (0 - x));
}

PROTHGRID_INLINE uint64_t equalLanes(Vec a, Vec b) { return negativeLanes(reinterpret_cast<Words>(a == b)); }

}  // namespace prothgrid::PROTHGRID_ISA
