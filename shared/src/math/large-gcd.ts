import { bitLength, gcd } from './integers.js';

/** Up to this many bits, Euclid's own steps are the quickest. */
const PLAIN_BITS = 512;
/** Steps that are chosen from the leading bits stop this far short of where the other bits would matter. */
const MARGIN_BITS = 8;

/** (a, b) → (m[0]·a + m[1]·b, m[2]·a + m[3]·b). Its determinant is ±1, so it keeps the gcd. */
type Steps = readonly [bigint, bigint, bigint, bigint];

interface Reduced {
  /** a ≥ b ≥ 0. */
  readonly a: bigint;
  readonly b: bigint;
  readonly steps: Steps;
}

const NO_STEPS: Steps = [1n, 0n, 0n, 1n];

/** gcd(a, b) for a ≥ b ≥ 0, at the cost of some hundreds of products where Euclid's way is quadratic. */
export function largeGcd(a: bigint, b: bigint): bigint {
  while (bitLength(b) > PLAIN_BITS) {
    ({ a, b } = halve(a, b));
    if (b !== 0n) [a, b] = [b, a % b];
  }
  return gcd(a, b);
}

/** Takes Euclid's steps until b has about half the bits of a. The leading bits choose most of them. */
function halve(a: bigint, b: bigint): Reduced {
  const size = bitLength(a);
  const goal = (size >> 1) + MARGIN_BITS;
  const small = 1n << BigInt(goal);
  let now: Reduced = { a, b, steps: NO_STEPS };
  while (now.b >= small) {
    const bits = size > PLAIN_BITS ? bitLength(now.a) : 0;
    const leading = Math.min(size >> 1, 2 * (bits - goal));
    if (leading > PLAIN_BITS / 4) {
      const shift = BigInt(bits - leading);
      now = apply(halve(now.a >> shift, now.b >> shift).steps, now);
    }
    if (now.b >= small) now = divide(now);
  }
  return now;
}

function divide({ a, b, steps: [p, q, r, s] }: Reduced): Reduced {
  const quotient = a / b;
  return { a: b, b: a - quotient * b, steps: [r, s, p - quotient * r, q - quotient * s] };
}

/** The last steps that leading bits choose may be wrong for the whole numbers; signs and order mend that. */
function apply([p, q, r, s]: Steps, { a, b, steps }: Reduced): Reduced {
  const row = (x: bigint, y: bigint): [bigint, bigint, bigint] => {
    const value = x * a + y * b;
    const [u, v] = value < 0n ? [-x, -y] : [x, y];
    return [value < 0n ? -value : value, u * steps[0] + v * steps[2], u * steps[1] + v * steps[3]];
  };
  const [first, second] = [row(p, q), row(r, s)];
  const [high, low] = first[0] >= second[0] ? [first, second] : [second, first];
  return { a: high[0], b: low[0], steps: [high[1], high[2], low[1], low[2]] };
}
