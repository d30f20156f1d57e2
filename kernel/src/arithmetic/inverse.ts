// Euclid's algorithm in subquadratic time. The leading bits of two numbers decide its first steps, so those
// are found on short numbers, and then applied all at once by BigInt's quick products.
import { bitLength, mod } from '@prothgrid/shared/math';

/** Below this size single steps are quicker. */
const LEAST_SPLIT_BITS = 256;

/** value = first·a + second·b, for the a and b that the reduction began with. */
type Row = readonly [value: bigint, first: bigint, second: bigint];
/** The larger value comes first, and neither is negative. The two always have the gcd of a and b. */
type Pair = readonly [Row, Row];

function step([upper, lower]: Pair): Pair {
  const quotient = upper[0] / lower[0];
  return [
    lower,
    [upper[0] - quotient * lower[0], upper[1] - quotient * lower[1], upper[2] - quotient * lower[2]],
  ];
}

/** The last few steps may have been wrong for the whole numbers. That costs only a sign, or the order. */
function apply(steps: Pair, [upper, lower]: Pair): Pair {
  const combine = ([, first, second]: Row): Row => {
    const entry = (index: 0 | 1 | 2): bigint => first * upper[index] + second * lower[index];
    const value = entry(0);
    return value < 0n ? [-value, -entry(1), -entry(2)] : [value, entry(1), entry(2)];
  };
  const [one, other] = [combine(steps[0]), combine(steps[1])];
  return one[0] < other[0] ? [other, one] : [one, other];
}

/** Goes on from a ≥ b until the smaller value is below 2^bits. */
function reduce(a: bigint, b: bigint, bits: number): Pair {
  const limit = 1n << BigInt(bits);
  const isLong = a >> BigInt(LEAST_SPLIT_BITS) !== 0n;
  let pair: Pair = [
    [a, 1n, 0n],
    [b, 0n, 1n],
  ];
  while (pair[1][0] >= limit) {
    const size = isLong ? bitLength(pair[0][0]) : 0;
    const gain = Math.min(size - bits, Math.ceil(size / 4));
    if (gain >= LEAST_SPLIT_BITS / 16) {
      const shift = BigInt(size - 2 * gain);
      pair = apply(reduce(pair[0][0] >> shift, pair[1][0] >> shift, gain), pair);
    }
    if (pair[1][0] >= limit) pair = step(pair);
  }
  return pair;
}

/** `modInverse`, for numbers of many thousands of bits. */
export function largeInverse(x: bigint, modulus: bigint): bigint | undefined {
  const [[divisor, , inverse]] = reduce(modulus, mod(x, modulus), 0);
  return divisor === 1n ? mod(inverse, modulus) : undefined;
}
