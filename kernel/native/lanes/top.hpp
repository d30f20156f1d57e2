#pragma once

#include <cmath>

#include "arithmetic/transform.hpp"
#include "simd/vector.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {

/// The carry out of the last word is quotient·k·2^n + remainder·2^n, and k·2^n ≡ −c. So c times the quotient
/// is taken from the first word, and the remainder goes back in at bit n. For k below 2^26.
class Top {
 public:
  struct Division {
    /// Times c.
    Vec quotient;
    Vec remainder;
  };

  /// `end` is the bit at which the last word ends.
  void set(std::size_t lane, const Form& form, std::uint64_t end) {
    k_[lane] = form.c * static_cast<double>(form.k);
    unit_[lane] = std::ldexp(1.0, static_cast<int>(end - form.n));
    ratio_[lane] = unit_[lane] / k_[lane];
  }

  PROTHGRID_INLINE Division divide(Vec carry) const {
    const Vec quotient = mulAdd(carry, ratio_, broadcast(kRounder)) - kRounder;
    if constexpr (kFused) return {quotient, negMulAdd(quotient, k_, carry * unit_)};
    // Unfused, only a product with half of the quotient is exact.
    const Vec upper = nearest(quotient * 0x1p-26) * 0x1p26;
    return {quotient, (carry * unit_ - upper * k_) - (quotient - upper) * k_};
  }

 private:
  /// Times c.
  Vec k_{};
  /// A unit of the carry, in units of 2^n; and that over k.
  Vec unit_{};
  Vec ratio_{};
};

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
