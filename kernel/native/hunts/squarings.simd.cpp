#include "hunts/squarings.hpp"

#include "arithmetic/aligned.hpp"
#include "simd/vector.hpp"

#define PROTHGRID_EACH_CHAIN(chain) PROTHGRID_UNROLL for (size_t chain = 0; chain < kChains; chain++)

namespace prothgrid::PROTHGRID_ISA {
namespace {

using namespace hunts;

constexpr size_t kNumbers = kChains * kLanes;

/// One limb of each number.
struct Limb {
  Vec of[kChains];
};

struct Radix {
  Vec value;
  Vec inverse;
  /// The doubles near this are the multiples of the radix.
  Vec anchor;
};

/// A sum of products of limbs. With fused products it is (high − anchor) + low, and else all in `low`.
class Column {
 public:
  PROTHGRID_INLINE explicit Column(const Radix& radix) : radix_(radix) {
    PROTHGRID_EACH_CHAIN(chain) high_.of[chain] = radix.anchor;
  }

  PROTHGRID_INLINE void add(const Limb& a, const Limb& b) {
    PROTHGRID_EACH_CHAIN(chain) {
      if constexpr (kFused) {
        const Vec x = inRegister(a.of[chain]);
        const Vec y = inRegister(b.of[chain]);
        const Vec rounded = mulAdd(x, y, high_.of[chain]);
        low_.of[chain] += mulAdd(x, y, high_.of[chain] - rounded);
        high_.of[chain] = rounded;
      } else {
        low_.of[chain] += a.of[chain] * b.of[chain];
      }
    }
  }

  PROTHGRID_INLINE void add(const Limb& a) { PROTHGRID_EACH_CHAIN(chain) low_.of[chain] += a.of[chain]; }

  PROTHGRID_INLINE void twice() {
    PROTHGRID_EACH_CHAIN(chain) {
      if constexpr (kFused) high_.of[chain] = mulSub(high_.of[chain], broadcast(2), radix_.anchor);
      low_.of[chain] += low_.of[chain];
    }
  }

  /// Adds the carry, and splits the sum into a balanced limb and the next carry.
  PROTHGRID_INLINE void split(Limb& limb, Limb& carry) const {
    const Vec rounder = broadcast(kRounder);
    PROTHGRID_EACH_CHAIN(chain) {
      const Vec low = low_.of[chain] + carry.of[chain];
      const Vec above = mulAdd(low, radix_.inverse, rounder) - rounder;
      limb.of[chain] = negMulAdd(above, radix_.value, low);
      carry.of[chain] = kFused ? above + mulSub(high_.of[chain], radix_.inverse, rounder) : above;
    }
  }

 private:
  const Radix& radix_;
  Limb high_;
  Limb low_{};
};

/// A value modulo each of kNumbers numbers.
class Values {
 public:
  explicit Values(const LimbShape& shape) : shape_(shape), memory_(2 * shape.count + shape.highCount) {}

  void set(size_t number, uint64_t k, uint32_t base) {
    writeBase(shape_, k, base, limbsOf(x(), number));
    writeNegatedHigh(shape_, k, limbsOf(negatedHigh(), number));
  }

  void square() {
    const Limb* const limbs = x();
    reduce([limbs, count = shape_.count](size_t place, Column& column) PROTHGRID_LAMBDA {
      const Limb* lower = limbs + (place < count ? 0 : place + 1 - count);
      const Limb* upper = limbs + place - (lower - limbs);
      for (; lower < upper; lower++, upper--) column.add(*lower, *upper);
      column.twice();
      if (lower == upper) column.add(*lower, *lower);
    });
  }

  /// Takes the values out of Montgomery's form.
  void finish() {
    reduce([this](size_t place, Column& column) PROTHGRID_LAMBDA {
      if (place < shape_.count) column.add(x()[place]);
    });
  }

  uint64_t lowBits(size_t number, uint64_t k) const { return lowBitsOf(shape_, k, limbsOf(x(), number)); }

 private:
  Limb* x() const { return memory_.data(); }
  Limb* multiplier() const { return x() + shape_.count; }
  Limb* negatedHigh() const { return multiplier() + shape_.count; }

  static LaneLimbs limbsOf(Limb* limbs, size_t number) {
    return {reinterpret_cast<double*>(limbs) + number, kNumbers};
  }

  /// Sets x to (t − m·N)/R, where `fill` gives the columns of t. The 1 of N cancels each low limb as m takes
  /// it. A limb of x is overwritten only after the last column that reads it.
  template <typename Fill>
  PROTHGRID_INLINE void reduce(Fill fill) {
    const auto [n, bits, count, zeros, highCount] = shape_;
    const auto value = static_cast<double>(uint64_t{1} << bits);
    const Radix radix{broadcast(value), broadcast(1 / value), broadcast(kRounder * value)};
    Limb* const result = x();
    Limb* const m = multiplier();
    const Limb* const high = negatedHigh();
    Limb carry{};
    for (size_t place = 0; place + 1 < 2 * count; place++) {
      Column column(radix);
      fill(place, column);
      if (place >= zeros) {
        const size_t sum = place - zeros;
        const size_t end = std::min(highCount, sum + 1);
        for (size_t at = sum < count ? 0 : sum + 1 - count; at < end; at++) column.add(m[sum - at], high[at]);
      }
      column.split(place < count ? m[place] : result[place - count], carry);
    }
    result[count - 1] = carry;
  }

  LimbShape shape_;
  Aligned<Limb> memory_;
};

}  // namespace

bool squareBase(uint32_t n, uint32_t base, const uint64_t* ks, size_t count, uint64_t* residues) {
  if (count == 0) return true;
  const auto [least, largest] = std::minmax_element(ks, ks + count);
  require(*least >= 1 && *largest <= kLargestK, "Expected every k from 1 to 2^63 - 1.");
  require(base >= 2 && base <= kLargestBase, "Expected a base from 2 to 1024.");
  const auto shape = shapeFor(n, *largest, kFused);
  if (!shape || (n < 32 && *least < divideUp(4 * base, uint64_t{1} << n))) return false;
  Values values(*shape);
  for (size_t first = 0; first < count; first += kNumbers) {
    const size_t used = std::min(kNumbers, count - first);
    for (size_t at = 0; at < kNumbers; at++) values.set(at, ks[first + std::min(at, used - 1)], base);
    for (uint32_t step = 0; step < n; step++) values.square();
    values.finish();
    for (size_t at = 0; at < used; at++) residues[first + at] = values.lowBits(at, ks[first + at]);
  }
  return true;
}

}  // namespace prothgrid::PROTHGRID_ISA
