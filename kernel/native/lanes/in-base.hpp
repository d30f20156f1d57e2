// What carries in a base other than 2 have in common. A word's base is no power of two, so a digit is found
// as what the carry leaves, which is exact however the carry was rounded.
#pragma once

#include "lanes/bits.hpp"
#include "lanes/lengths.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {

/// The integer nearest to a·b, for one below 2^51.
PROTHGRID_INLINE Vec nearestProduct(Vec a, Vec b) { return mulAdd(a, b, broadcast(kRounder)) - kRounder; }

/// The evidence on how exact the products are. It costs nothing unless they are watched.
template <bool Watched>
class Watch {
 public:
  /// A word of a product, as an integer.
  PROTHGRID_INLINE Vec round(Vec z, Vec unweight) {
    const Vec integer = nearestProduct(z, unweight);
    if constexpr (Watched) worst_ = maxAbs(worst_, mulSub(z, unweight, integer));
    return bound(integer);
  }

  /// For a value that must be no larger than a word that is trusted.
  PROTHGRID_INLINE Vec bound(Vec x) {
    if constexpr (Watched) largest_ = maxAbs(largest_, x);
    return x;
  }

  /// `max` may drop a NaN, but the last carry has it.
  PROTHGRID_INLINE Vec roundOff(Vec lastCarry) const {
    return abs(lastCarry) >= Vec{} ? max(worst_, roundOffOfSize(largest_)) : broadcast(1);
  }

 private:
  Vec worst_{};
  Vec largest_{};
};

/// `Top`, where the last word ends at any power of b.
class TopInBase {
 public:
  struct Division {
    Vec quotient;
    Vec remainder;
  };

  void set(std::size_t lane, const Form& form, std::uint64_t end) {
    const std::uint64_t unit = lanes::powerOf(form.b, end - form.n);
    k_[lane] = static_cast<double>(form.k);
    inverseK_[lane] = 1 / k_[lane];
    c_[lane] = form.c;
    unit_[lane] = static_cast<double>(unit);
    unitRemainder_[lane] = static_cast<double>(unit % form.k);
    unitQuotient_[lane] = (unit_[lane] - unitRemainder_[lane]) / k_[lane];
  }

  /// The carry times its unit would not fit in a double, so each is first divided by k.
  PROTHGRID_INLINE Division divide(Vec carry) const {
    const Vec high = nearestProduct(carry, inverseK_);
    const Vec low = negMulAdd(high, k_, carry);
    const Vec rest = low * unitRemainder_;
    const Vec last = nearestProduct(rest, inverseK_);
    return {(mulAdd(high, unit_, low * unitQuotient_) + last) * c_, negMulAdd(last, k_, rest)};
  }

 private:
  Vec k_{};
  Vec inverseK_{};
  Vec c_{};
  Vec unit_{};
  Vec unitQuotient_{};
  Vec unitRemainder_{};
};

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
