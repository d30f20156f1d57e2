// What the lane, short and single-number transforms have in common.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "simd/dispatch.hpp"

namespace prothgrid {

inline constexpr std::uint64_t kLargestN = 1 << 28;
/// JavaScript's numbers are exact up to this.
inline constexpr std::uint64_t kLargestCount = std::uint64_t{1} << 53;
/// Past this round-off, a word may have been rounded to the wrong integer.
inline constexpr double kRoundOffLimit = 0.4;

/// The modulus N = k·b^n + c, with 1 ≤ k < 2^63, 1 ≤ n ≤ kLargestN, and c = ±1. In base 2, k is odd.
struct Form {
  std::uint64_t k;
  std::uint64_t n;
  int c;
  std::uint32_t b = 2;
};

/// A natural number, least significant limb first. It may have leading zeros. A residue of a form with b ≠ 2
/// is in radix b^d, the greatest power of b below 2^32. Every other number is in radix 2^64.
using Limbs = std::vector<std::uint64_t>;

/// In radix 2^64: the 64 bits from `position` up.
inline std::uint64_t bitsAt(const Limbs& x, std::uint64_t position) {
  const std::size_t limb = position / 64;
  const std::uint64_t low = limb < x.size() ? x[limb] : 0;
  const std::uint64_t high = limb + 1 < x.size() ? x[limb + 1] : 0;
  return low >> position % 64 | high << 1 << (63 - position % 64);
}

/// In radix 2^64: the bits up to the highest that is set.
inline std::uint64_t bitLengthOf(const Limbs& x) {
  std::size_t limbs = x.size();
  while (limbs > 0 && x[limbs - 1] == 0) limbs--;
  return limbs == 0 ? 0 : 64 * std::uint64_t{limbs} - __builtin_clzll(x[limbs - 1]);
}

/// Arithmetic modulo one form in each lane.
///
/// An element is `elementSize()` doubles on a 64-byte boundary, owned by the caller. Its layout is the
/// transform's own, but depends on nothing except the factory's arguments: an element outlives the transform
/// that made it, and serves in another made alike. An output may be the same element as an input, and holds
/// rubbish on entry otherwise. One thread calls a transform at a time.
///
/// Products return their worst round-off error. Above kRoundOffLimit, or NaN, the output is worthless.
class Transform {
 public:
  virtual ~Transform() = default;

  virtual std::size_t elementSize() const = 0;

  /// Takes one value for each form, with 0 ≤ value < N.
  virtual void load(double* out, const std::vector<Limbs>& values) = 0;
  virtual void loadOne(double* out, std::size_t lanes) { load(out, std::vector<Limbs>(lanes, {1})); }
  /// The least non-negative residue for each form.
  virtual std::vector<Limbs> store(const double* x) = 0;

  virtual void add(double* out, const double* a, const double* b) = 0;
  virtual void subtract(double* out, const double* a, const double* b) = 0;
  virtual double multiply(double* out, const double* a, const double* b) = 0;
  /// x^(2^times), for times ≥ 1.
  virtual double square(double* out, const double* x, std::uint64_t times) = 0;
  /// The same, for a caller who puts the result to Gerbicz's check. Only the last squaring need watch every
  /// word, so an earlier error may pass unseen. Where the round-off is within the limit, the output is
  /// still a well-formed element, if perhaps of the wrong value.
  virtual double squareSampled(double* out, const double* x, std::uint64_t times) {
    return square(out, x, times);
  }

  /// The largest multiplier that `squareAndScale` takes; 0 where it is not offered.
  virtual std::uint32_t largestMultiplier() const { return 0; }
  /// Repeats x ← x²·m, with m = multipliers[step · forms + lane] ≥ 1.
  virtual double squareAndScale(double* /*out*/, const double* /*x*/, std::uint64_t /*times*/,
                                const std::uint32_t* /*multipliers*/) {
    throw std::logic_error("This transform has no small multipliers.");
  }
  /// The same, watched only as `squareSampled` is.
  virtual double squareAndScaleSampled(double* out, const double* x, std::uint64_t times,
                                       const std::uint32_t* multipliers) {
    return squareAndScale(out, x, times, multipliers);
  }

  /// Copies the lanes whose bit is set in `lanes`, and leaves the others. Right as it stands for one lane.
  virtual void copyLanes(double* out, const double* x, unsigned lanes) {
    if (lanes == 0) return;
    for (std::size_t i = 0, size = elementSize(); i < size; i++) out[i] = x[i];
  }
};

struct TransformOptions {
  /// How many lengths above the shortest safe one. Tests pass a negative number to provoke round-off.
  int headroom = 0;
  /// Threads that may share one number.
  unsigned threads = 1;
  /// One of `singlePlans`. Any other name, or none, leaves the choice to the model.
  std::string plan{};
};

PROTHGRID_DECLARE_FOR_EACH_ISA(
    /// The words in the single-number transform of a form; 0 if it does not serve the form. Cheap.
    std::size_t singleLength(const Form& form, int headroom);
    /// The names of the plans that are worth timing, with the model's choice first. All give the same
    /// results.
    std::vector<std::string> singlePlans(const Form& form, const TransformOptions& options);
    /// For a form that `singleLength` accepts.
    std::unique_ptr<Transform> makeSingleTransform(const Form& form, const TransformOptions& options);)

}  // namespace prothgrid
