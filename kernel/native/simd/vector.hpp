// The vector type. A file named *.simd.cpp is compiled once for each instruction set, and puts all that it
// defines in namespace prothgrid::PROTHGRID_ISA, so that the builds never share a symbol. It must have no
// static initializer that computes: that would run on processors which lack the instructions.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

// GCC takes several times as long to instrument the passes once they are inlined and unrolled. A file may
// also define PROTHGRID_COMPACT, where compiling quickly matters more than running quickly.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) || defined(PROTHGRID_COMPACT)
#define PROTHGRID_INLINE inline
#define PROTHGRID_LAMBDA
#define PROTHGRID_UNROLL
#else
#define PROTHGRID_INLINE inline __attribute__((always_inline))
#define PROTHGRID_LAMBDA __attribute__((always_inline))
#define PROTHGRID_UNROLL _Pragma("GCC unroll 32")
#endif

// Each of these defines kLanes, kRegisters, kFused, Vec (with the usual operators), and:
//   mulAdd(a, b, c) = a·b + c      mulSub(a, b, c) = a·b − c      negMulAdd(a, b, c) = c − a·b
//   min, max, abs
//   maxAbs(worst, x) = max(worst, |x|), for worst ≥ 0
//   nearest(x), the nearest integer, for |x| < 2^51
//   evenLanes(a, b) = a0, b0, a2, b2, …      oddLanes(a, b) = a1, b1, a3, b3, …
//   transposePairs(rows), which transposes kLanes vectors in place, taking each square of four as one entry
// The products are rounded only once where kFused is true. The compiler fuses nothing by itself.
#if defined(PROTHGRID_TARGET_AVX512)
#include "simd/avx512.hpp"
#elif defined(PROTHGRID_TARGET_AVX2)
#include "simd/avx2.hpp"
#elif defined(__wasm_simd128__)
#include "simd/wasm.hpp"
#else
#include "simd/portable.hpp"
#endif

namespace prothgrid::PROTHGRID_ISA {

/// What a comparison of two Vec gives: all ones or zero in each lane. Select with `mask ? a : b`.
using Mask = decltype(Vec{} < Vec{});
using Words = std::uint64_t __attribute__((vector_size(sizeof(Vec))));

/// Adding this and taking it away again rounds to the nearest integer.
inline constexpr double kRounder = 0x1.8p52;

PROTHGRID_INLINE Vec broadcast(double x) { return x - Vec{}; }

PROTHGRID_INLINE Vec loadVec(const double* from) {
  Vec x;
  std::memcpy(&x, from, sizeof x);
  return x;
}

PROTHGRID_INLINE void storeVec(double* to, Vec x) { std::memcpy(to, &x, sizeof x); }

/// Makes the compiler load x once, and not again for each instruction that uses it.
PROTHGRID_INLINE Vec inRegister(Vec x) {
#if defined(PROTHGRID_TARGET_AVX512) || defined(PROTHGRID_TARGET_AVX2)
  __asm__("" : "+v"(x));
#endif
  return x;
}

/// Transposes kLanes vectors in place.
PROTHGRID_INLINE void transpose(Vec* rows) {
  PROTHGRID_UNROLL
  for (std::size_t i = 0; i < kLanes; i += 2) {
    const Vec even = evenLanes(rows[i], rows[i + 1]);
    rows[i + 1] = oddLanes(rows[i], rows[i + 1]);
    rows[i] = even;
  }
  transposePairs(rows);
}

PROTHGRID_INLINE double largestLane(Vec x) {
  double largest = x[0];
  for (std::size_t lane = 1; lane < kLanes; lane++) largest = x[lane] > largest ? x[lane] : largest;
  return largest;
}

}  // namespace prothgrid::PROTHGRID_ISA
