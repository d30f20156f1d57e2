// Many primes at once. Every method is written once over a Field, which holds kWidth moduli and offers:
//   one(), half(), of(word), negated(x), times(a, b), select(bit, a, b), lanesOfOne(x), modulus()
//   x + x, which may serve only as the second operand of times
//   residue(x), the integer from 0 to p − 1, and least(x), the one value that stands for it
//   fraction(x), whose low kPoint bits are x/p mod 1, too large by less than 2^-(kPrecision + 1)
#pragma once

#include "sieve/float_field.hpp"
#include "sieve/tuning.hpp"

/// Runs over the parts of a batch, whose chains of products are independent.
#define PROTHGRID_EACH_PART(part) _Pragma("GCC unroll 8") for (size_t part = 0; part < kParts; part++)

namespace prothgrid::PROTHGRID_ISA {

inline constexpr size_t kBatch = kVectorsInBatch * kLanes;
static_assert(kBatch <= 64 && kBatch % 8 == 0, "A set of lanes is one word.");

/// A number for each lane.
struct alignas(kAlignment) LaneWords {
  uint64_t at[kBatch];
};

/// Up to kBatch odd moduli. Unused lanes repeat the last.
struct Moduli : LaneWords {
  size_t count = 0;

  uint64_t usedLanes() const { return ~uint64_t{0} >> (64 - count); }
  void pad() { std::fill(at + count, at + kBatch, at[count - 1]); }
};

template <typename Field>
class Batch {
 public:
  static constexpr size_t kParts = kBatch / Field::kWidth;
  using Word = typename Field::Word;

  struct Values {
    typename Field::Value parts[kParts];

    PROTHGRID_INLINE auto& operator[](size_t part) { return parts[part]; }
    PROTHGRID_INLINE auto operator[](size_t part) const { return parts[part]; }
  };

  explicit Batch(const Moduli& moduli) {
    for (size_t part = 0; part < kParts; part++) fields_[part] = Field(wordAt(moduli, part));
  }

  PROTHGRID_INLINE const Field& operator[](size_t part) const { return fields_[part]; }

  static PROTHGRID_INLINE Word wordAt(const LaneWords& words, size_t part) {
    return load<Word>(words.at + part * Field::kWidth);
  }

  static PROTHGRID_INLINE void setWord(LaneWords& words, size_t part, Word word) {
    store(words.at + part * Field::kWidth, word);
  }

  /// For words and a bound below 2^63.
  static PROTHGRID_INLINE uint64_t lanesBelow(const LaneWords& words, uint64_t bound) {
    uint64_t lanes = 0;
    PROTHGRID_EACH_PART(part) lanes |= negativeLanes(wordAt(words, part) - bound) << part * Field::kWidth;
    return lanes;
  }

  Values one() const {
    Values x;
    for (size_t part = 0; part < kParts; part++) x[part] = fields_[part].one();
    return x;
  }

  Values of(uint64_t number) const {
    Values x;
    for (size_t part = 0; part < kParts; part++) x[part] = fields_[part].of(Word{} + number);
    return x;
  }

  Values negated(Values x) const {
    for (size_t part = 0; part < kParts; part++) x[part] = fields_[part].negated(x[part]);
    return x;
  }

  Values withSign(const Values& x, int sign) const { return sign < 0 ? negated(x) : x; }

  PROTHGRID_INLINE void multiply(Values& x, const Values& by) const {
    PROTHGRID_EACH_PART(part) x[part] = fields_[part].times(x[part], by[part]);
  }

  /// Out of line, for use outside the inner loops.
  __attribute__((noinline)) void setProduct(Values& product, const Values& a, const Values& b) const {
    PROTHGRID_EACH_PART(part) product[part] = fields_[part].times(a[part], b[part]);
  }

  uint64_t lanesOfOne(const Values& x) const {
    uint64_t lanes = 0;
    PROTHGRID_EACH_PART(part) lanes |= fields_[part].lanesOfOne(x[part]) << part * Field::kWidth;
    return lanes;
  }

  /// 2^exponent. Squaring and doubling read the bits of a two's complement, so 1/2 starts a negative one.
  __attribute__((noinline)) Values powerOfTwo(std::int64_t exponent) const {
    const auto bits = static_cast<uint64_t>(exponent);
    Values x;
    PROTHGRID_EACH_PART(part) x[part] = exponent < 0 ? fields_[part].half() : fields_[part].one();
    for (int bit = bitLength(exponent < 0 ? ~bits : bits) - 1; bit >= 0; bit--) {
      if ((bits >> bit & 1) != 0) {
        PROTHGRID_EACH_PART(part) x[part] = fields_[part].times(x[part], x[part] + x[part]);
      } else {
        multiply(x, x);
      }
    }
    return x;
  }

  /// 2 to each lane's own exponent.
  __attribute__((noinline)) Values powerOfTwo(const LaneWords& exponents) const {
    Values x = one();
    for (uint64_t bit = topBit(exponents); bit != 0; bit /= 2) {
      PROTHGRID_EACH_PART(part) {
        const auto other = Field::select(wordAt(exponents, part) & bit, x[part] + x[part], x[part]);
        x[part] = fields_[part].times(x[part], other);
      }
    }
    return x;
  }

  /// Each lane's base to its own exponent, two bits at a time.
  __attribute__((noinline)) Values power(const Values& base, const LaneWords& exponents) const {
    Values square;
    Values cube;
    setProduct(square, base, base);
    setProduct(cube, square, base);
    Values x = one();
    for (int shift = (bitLength(topBit(exponents)) - 1) & ~1; shift >= 0; shift -= 2) {
      PROTHGRID_EACH_PART(part) {
        const Word low = wordAt(exponents, part) & uint64_t{1} << shift;
        const Word high = wordAt(exponents, part) & uint64_t{2} << shift;
        x[part] =
            fields_[part].times(x[part], Field::select(high, Field::select(low, cube[part], square[part]),
                                                       Field::select(low, base[part], fields_[part].one())));
      }
      if (shift == 0) break;
      multiply(x, x);
      multiply(x, x);
    }
    return x;
  }

  Values powerOf(uint64_t base, const LaneWords& exponents) const {
    return base == 2 ? powerOfTwo(exponents) : power(of(base), exponents);
  }

  /// A negative power of a base other than 2 is right only for a prime that does not divide the base.
  Values powerOf(uint64_t base, std::int64_t exponent) const {
    if (base == 2) return powerOfTwo(exponent);
    return exponent < 0 ? inversePower(of(base), -exponent) : sharedPower(of(base), exponent);
  }

 private:
  __attribute__((noinline)) Values sharedPower(const Values& base, uint64_t exponent) const {
    if (exponent == 0) return one();
    Values x = base;
    for (int bit = bitLength(exponent) - 2; bit >= 0; bit--) {
      multiply(x, x);
      if ((exponent >> bit & 1) != 0) multiply(x, base);
    }
    return x;
  }

  /// By Fermat's theorem. In vectors its longer exponent costs less than one lane's inverse would.
  Values inversePower(const Values& base, uint64_t exponent) const {
    LaneWords exponents;
    for (size_t part = 0; part < kParts; part++) setWord(exponents, part, fields_[part].modulus() - 1);
    for (uint64_t& order : exponents.at) order -= exponent < order ? exponent : exponent % order;
    return power(base, exponents);
  }

  static uint64_t topBit(const LaneWords& words) {
    uint64_t any = 1;
    for (const uint64_t word : words.at) any |= word;
    return uint64_t{1} << (bitLength(any) - 1);
  }

  Field fields_[kParts];
};

}  // namespace prothgrid::PROTHGRID_ISA
