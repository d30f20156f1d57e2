// How one number is cut into words (Crandall and Fagin, 1994; Percival, 2003).
#pragma once

#include "arithmetic/double-double.hpp"
#include "arithmetic/radix.hpp"

namespace prothgrid::lanes {

/// Word j starts at bit p(j) = ⌈q·j − ε⌉, and its weight is 2^(p(j) − q·j).
///
/// In a base b other than 2, read base-b digit for bit, and b for 2.
///
/// ε is zero, except where the carries read p(j) off the exponent of a product of weights. Then it is tiny,
/// and is chosen so that no q·j − ε is near enough to an integer for the rounding of that product to matter.
class Positions {
 public:
  /// q = log_b(k·b^n)/period, and ε = 0.
  Positions(std::uint64_t k, std::uint64_t n, std::size_t period, std::uint32_t b = 2);
  /// Chooses ε for the words from 0 to `count`.
  void avoidAmbiguity(std::size_t count);

  std::uint64_t bitOf(std::size_t word) const { return ceiling(step_ * word - bias_); }
  /// ⌊q·word⌋.
  std::uint64_t floorOf(std::size_t word) const { return static_cast<std::uint64_t>(step_ * word >> kPoint); }
  /// ⌊q⌋: each word has this many bits, or one more.
  int fewestBits() const { return static_cast<int>(step_ >> kPoint); }

  /// For base 2: the weight of a word and its inverse, each brought into [1, 2] by a power of two. With
  /// `biased` the first is 2^ε times too large and the second as much too small.
  double weight(std::size_t word, bool biased) const { return mantissa(phase(word, biased)).high; }
  double inverseWeight(std::size_t word, bool biased) const { return mantissa(-phase(word, biased)).high; }

  /// 2^(bit − q·word), and its inverse.
  DoubleDouble weightAt(std::uint64_t bit, std::size_t word) const {
    return twoTo(digitBits_ * bit - wordBits_ * word);
  }
  DoubleDouble inverseWeightAt(std::uint64_t bit, std::size_t word) const {
    return twoTo(wordBits_ * word - digitBits_ * bit);
  }

  /// Writes x/k mod N as `count` balanced digits, `stride` apart. radix.hpp tells what `moved` means.
  void load(const Limbs& x, const Form& form, double* digits, std::size_t stride, std::size_t count,
            unsigned moved = 0) const;
  /// The inverse, for digits of any sign that are near integers.
  Limbs store(const double* digits, std::size_t stride, std::size_t count, const Form& form,
              unsigned moved = 0) const;

  /// For base 2: 2^(steps·q − biases·ε).
  DoubleDouble power(unsigned steps, unsigned biases) const { return twoTo(step_ * steps - bias_ * biases); }

 private:
  /// With kPoint bits after the point.
  using Fixed = unsigned __int128;
  static constexpr int kPoint = 96;
  static constexpr Fixed kOne = Fixed{1} << kPoint;

  static std::uint64_t ceiling(Fixed x) { return static_cast<std::uint64_t>((x + (kOne - 1)) >> kPoint); }
  static Fixed log2Of(std::uint64_t k);
  static DoubleDouble mantissa(Fixed exponent);
  /// The exponent is signed.
  static DoubleDouble twoTo(Fixed exponent);
  Fixed phase(std::size_t word, bool biased) const { return (biased ? bias_ : 0) - step_ * word; }
  WordStarts starts(std::size_t count) const;
  /// In base 2. The last digit takes all that remains.
  void split(const Limbs& value, double* digits, std::size_t stride, std::size_t count) const;
  /// In base 2, and in two's complement.
  Limbs join(const double* digits, std::size_t stride, std::size_t count) const;
  bool isAmbiguous(std::size_t count) const;

  /// log2(b), and q times that.
  Fixed digitBits_;
  Fixed wordBits_;
  Fixed step_;
  Fixed bias_ = 0;
};

}  // namespace prothgrid::lanes
