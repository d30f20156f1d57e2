// Arithmetic modulo one odd number below 2^62. It is a field of one lane in the sense of batch.hpp.
#pragma once

#include "sieve/tuning.hpp"

namespace prothgrid::sieve {

/// 1/odd modulo 2^64. Each of Newton's steps doubles the 5 bits that the first guess has right.
constexpr uint64_t wordInverse(uint64_t odd) {
  uint64_t inverse = (3 * odd) ^ 2;
  for (int step = 0; step < 4; step++) inverse *= 2 - odd * inverse;
  return inverse;
}

/// x + p where x is negative as a signed word, else x.
inline uint64_t wrap(uint64_t x, uint64_t p) { return x + (p & (0 - (x >> 63))); }

/// The value x stands as x·2^64 mod p, in [0, p).
class MontgomeryField {
 public:
  using Value = uint64_t;
  using Word = uint64_t;
  static constexpr size_t kWidth = 1;
  static constexpr int kPoint = 64;
  static constexpr int kPrecision = kWordPrecision;

  MontgomeryField() = default;
  explicit MontgomeryField(uint64_t p) : p_(p), inverse_(wordInverse(p)), one_((0 - p) % p) {
    radix_ = static_cast<uint64_t>((static_cast<Wide>(one_) << 64) % p);
  }

  Word modulus() const { return p_; }
  Value one() const { return one_; }
  Value half() const { return (one_ + (p_ & (0 - (one_ & 1)))) / 2; }
  Value of(Word x) const { return times(x, radix_); }
  Value negated(Value x) const { return wrap(0 - x, p_); }
  Word residue(Value x) const { return times(x, 1); }
  Word fraction(Value x) const { return (0 - x) * inverse_; }
  Value least(Value x) const { return x; }
  uint64_t lanesOfOne(Value x) const { return x == one_; }
  static Value select(Word bit, Value a, Value b) { return b ^ ((a ^ b) & (0 - uint64_t{bit != 0})); }

  Value times(Value a, Value b) const {
    const Wide product = productOf(a, b);
    const Wide multiple = productOf(static_cast<uint64_t>(product) * inverse_, p_);
    return wrap(static_cast<uint64_t>(product >> 64) - static_cast<uint64_t>(multiple >> 64), p_);
  }

  Value power(Value base, uint64_t exponent) const {
    Value result = one_;
    for (; exponent != 0; exponent /= 2, base = times(base, base)) {
      result = times(result, select(exponent & 1, base, one_));
    }
    return result;
  }

 private:
  __extension__ using Wide = unsigned __int128;

  static Wide productOf(uint64_t a, uint64_t b) {
#if defined(__wasm__)
    // There is no instruction for the upper half, and the compiler would call a routine.
    constexpr uint64_t kLow = 0xFFFFFFFF;
    const uint64_t middle = (a >> 32) * (b & kLow) + ((a & kLow) * (b & kLow) >> 32);
    const uint64_t other = (a & kLow) * (b >> 32) + (middle & kLow);
    return static_cast<Wide>((a >> 32) * (b >> 32) + (middle >> 32) + (other >> 32)) << 64 | a * b;
#else
    return static_cast<Wide>(a) * b;
#endif
  }

  uint64_t p_;
  uint64_t inverse_;
  uint64_t one_;
  uint64_t radix_;
};

}  // namespace prothgrid::sieve
