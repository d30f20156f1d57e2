#include "hunts/limbs.hpp"

#include "arithmetic/integers.hpp"

namespace prothgrid::hunts {
namespace {

constexpr int kDoubleBits = 53;
/// Below this, balanced limbs do not tell a number's sign by their highest one.
constexpr int kLeastBits = 2;
constexpr int kMostBits = 51;

/// A column has count + highCount products, each at most B²/4, and a carry. Fused, their parts above B are
/// summed in one double that has 2^51 steps of B on each side, and the remainders, each at most B/2, in
/// another.
bool isExact(const LimbShape& shape, bool fused) {
  const int termBits = fused ? shape.bits : 2 * shape.bits - 2;
  const uint64_t terms = shape.count + shape.highCount + 1;
  return termBits <= kDoubleBits && terms <= uint64_t{1} << (kDoubleBits - termBits);
}

size_t productsOf(const LimbShape& shape) {
  return shape.count * ((shape.count + 1) / 2 + shape.highCount + 2 * kProductsPerCarry);
}

/// Writes low + high·B^place in `count` balanced limbs.
void write(int bits, SignedWide low, SignedWide high, size_t place, size_t count, LaneLimbs out) {
  const SignedWide radix = SignedWide{1} << bits;
  SignedWide rest = low;
  for (size_t at = 0; at < count; at++) {
    if (at == place) rest += high;
    const SignedWide carry = at + 1 == count ? 0 : (rest + radix / 2) >> bits;
    out[at] = static_cast<double>(static_cast<std::int64_t>(rest - carry * radix));
    rest = carry;
  }
}

}  // namespace

std::optional<LimbShape> shapeFor(uint32_t n, uint64_t largestK, bool fused) {
  const uint64_t kBits = bitLength(largestK);
  std::optional<LimbShape> best;
  for (int bits = kLeastBits; bits <= kMostBits && static_cast<uint32_t>(bits) <= n; bits++) {
    const LimbShape shape{n, bits, static_cast<size_t>(divideUp(kBits + n + 2, bits)), n / bits,
                          static_cast<size_t>(divideUp(kBits + n % bits + 1, bits))};
    if (shape.count > kMostLimbs || !isExact(shape, fused)) continue;
    if (!best || productsOf(shape) < productsOf(*best)) best = shape;
  }
  return best;
}

void writeNegatedHigh(const LimbShape& shape, uint64_t k, LaneLimbs out) {
  write(shape.bits, -(SignedWide{k} << shape.n % shape.bits), 0, 0, shape.highCount, out);
}

void writeBase(const LimbShape& shape, uint64_t k, uint32_t base, LaneLimbs out) {
  // base·R = (quotient·k + remainder)·2^n, and k·2^n ≡ −1. The shift is at most 63 + 1 + kMostBits.
  const SignedWide scaled = SignedWide{base} << (shape.count * shape.bits - shape.n);
  const SignedWide quotient = scaled / k;
  write(shape.bits, -quotient, (scaled - quotient * k) << shape.n % shape.bits, shape.zeros, shape.count,
        out);
}

uint64_t lowBitsOf(const LimbShape& shape, uint64_t k, LaneLimbs limbs) {
  uint64_t low = 0;
  for (size_t at = 0; at < shape.count && at * shape.bits < 64; at++) {
    low += static_cast<uint64_t>(static_cast<std::int64_t>(limbs[at])) << at * shape.bits;
  }
  size_t top = shape.count - 1;
  while (top > 0 && limbs[top] == 0) top--;
  const uint64_t modulus = (shape.n < 64 ? k << shape.n : 0) + 1;
  return low + (limbs[top] < 0 ? modulus : 0);
}

}  // namespace prothgrid::hunts
