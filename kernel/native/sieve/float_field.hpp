// Arithmetic modulo a different odd p < 2^50 in each lane, in doubles. It needs fused products.
#pragma once

#include "sieve/tuning.hpp"
#include "sieve/words.hpp"

namespace prothgrid::PROTHGRID_ISA {

/// A value is an integer with |x| < p. For |a·b| < 2p² the quotient a·b/p is below 2^51, and its estimate
/// is off by under 2^51 · 2^-52 before it is rounded, so the remainder is again below p in size.
class FloatField {
 public:
  using Value = Vec;
  using Word = Words;
  static constexpr size_t kWidth = kLanes;
  static constexpr int kPoint = 51;
  static constexpr int kPrecision = kFloatPrecision;

  FloatField() = default;
  PROTHGRID_INLINE explicit FloatField(Words p) : p_(exactly(p)), inverse_(1.0 / p_) {}

  PROTHGRID_INLINE Word modulus() const { return integer(p_); }
  PROTHGRID_INLINE Value one() const { return broadcast(1); }
  PROTHGRID_INLINE Value half() const { return 0.5 - 0.5 * p_; }
  PROTHGRID_INLINE Value negated(Value x) const { return -x; }
  PROTHGRID_INLINE Word residue(Value x) const { return integer(least(x)); }
  PROTHGRID_INLINE uint64_t lanesOfOne(Value x) const { return equalLanes(least(x), one()); }
  static PROTHGRID_INLINE Value select(Word bit, Value a, Value b) { return bit != 0 ? a : b; }

  PROTHGRID_INLINE Value of(Word x) const {
    return reduced(times(exactly(x >> 32), reduced(broadcast(0x1p32))) + exactly(x & 0xFFFFFFFF));
  }

  PROTHGRID_INLINE Value times(Value a, Value b) const {
    const Vec high = a * b;
    return reduced(high) + mulSub(a, b, high);
  }

  /// The bits of a double between 2 and 4. The bias keeps the error between 0 and 2^-50.
  PROTHGRID_INLINE Word fraction(Value x) const {
    return bitsOf(mulAdd(x, inverse_, broadcast(3 + 0x1p-51)));
  }

  /// The representative from 0 to p − 1.
  PROTHGRID_INLINE Value least(Value x) const { return x < 0.0 ? x + p_ : x; }

 private:
  static constexpr uint64_t kBitsOfTwoTo52 = uint64_t{0x433} << 52;

  /// Conversions for integers from 0 to 2^52 − 1, which AVX2 has no instructions for.
  static PROTHGRID_INLINE Vec exactly(Words x) { return doublesOf(x | kBitsOfTwoTo52) - 0x1p52; }
  static PROTHGRID_INLINE Words integer(Vec x) { return bitsOf(x + 0x1p52) ^ kBitsOfTwoTo52; }

  PROTHGRID_INLINE Vec reduced(Vec x) const {
    return negMulAdd(mulAdd(x, inverse_, broadcast(kRounder)) - kRounder, p_, x);
  }

  Vec p_;
  Vec inverse_;
};

}  // namespace prothgrid::PROTHGRID_ISA
