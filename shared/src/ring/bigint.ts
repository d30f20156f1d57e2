import { present } from '../errors/index.js';
import { bitLength, mod, splitTwos } from '../math/index.js';
import { advanceIn } from './advance.js';
import type { Arithmetic, Modulus, LaneRing, Ring } from './ring.js';

/** Below this size one division is quicker than shifts and a small division. */
const SHIFT_REDUCTION_BITS = 512;

export function modulusOf({ k, n, c, b = 2 }: Modulus): bigint {
  return (b === 2 ? k << BigInt(n) : k * BigInt(b) ** BigInt(n)) + BigInt(c);
}

/** The bits of b^n, which is n itself in base 2. */
export function sizeOfModulus({ n, b = 2 }: Modulus): number {
  return Math.ceil(n * Math.log2(b));
}

/** The modulus as k·2^n ± 1 with k < 2^63, if it has that form. */
export function specialModulusOf(modulus: bigint): Modulus | undefined {
  if (modulus < 3n || (modulus & 1n) === 0n) return undefined;
  const c = (modulus & 3n) === 1n ? 1 : -1;
  const { odd, twos } = splitTwos(modulus - BigInt(c));
  return odd >> 63n === 0n ? { k: odd, n: twos, c } : undefined;
}

/** Reduces a product of two residues. */
function reducerFor(modulus: bigint): (x: bigint) => bigint {
  const form = bitLength(modulus) < SHIFT_REDUCTION_BITS ? undefined : specialModulusOf(modulus);
  if (form === undefined) return (x) => x % modulus;
  const shift = BigInt(form.n);
  return (x) => {
    // x = (q·k + r)·2^n + low, and k·2^n ≡ −c.
    const high = x >> shift;
    const quotient = high / form.k;
    const rest = ((high - quotient * form.k) << shift) + BigInt.asUintN(form.n, x);
    return mod(form.c === 1 ? rest - quotient : rest + quotient, modulus);
  };
}

export function bigintRing(modulus: bigint): Ring<bigint> {
  const reduce = reducerFor(modulus);
  return {
    modulus,
    load: (value) => mod(value, modulus),
    store: (x) => x,
    add: (a, b) => (a + b) % modulus,
    subtract: (a, b) => (a >= b ? a - b : a - b + modulus),
    multiply: (a, b) => reduce(a * b),
    square(x, times) {
      for (let step = 0; step < times; step++) x = reduce(x * x);
      return x;
    },
    power(x, exponent) {
      let result = 1n;
      for (const bit of exponent.toString(2)) {
        result = reduce(result * result);
        if (bit === '1') result = reduce(result * x);
      }
      return result;
    },
    equals: (a, b) => a === b,
  };
}

/** A batch made of separate rings, one for each form, worked one after another. */
export function lanesOfRings<E>(
  forms: readonly Modulus[],
  rings: readonly Ring<E>[],
): LaneRing<readonly E[]> {
  const at = <T>(values: readonly T[], lane: number): T => present(values[lane], 'value for each lane');
  return {
    forms,
    load: (values) => rings.map((ring, lane) => ring.load(at(values, lane))),
    store: (x) => rings.map((ring, lane) => ring.store(at(x, lane))),
    add: (a, b, into) => rings.map((ring, lane) => ring.add(at(a, lane), at(b, lane), into?.[lane])),
    subtract: (a, b, into) =>
      rings.map((ring, lane) => ring.subtract(at(a, lane), at(b, lane), into?.[lane])),
    multiply: (a, b, into) =>
      rings.map((ring, lane) => ring.multiply(at(a, lane), at(b, lane), into?.[lane])),
    square: (x, times, into) =>
      rings.map((ring, lane) =>
        ring.square(at(x, lane), typeof times === 'number' ? times : at(times, lane), into?.[lane]),
      ),
    power: (x, exponents, into) =>
      rings.map((ring, lane) => ring.power(at(x, lane), at(exponents, lane), into?.[lane])),
    advance: (x, times, base, exponents, into) =>
      rings.map((ring, lane) => advanceIn(ring, at(x, lane), times, base, at(exponents, lane), into?.[lane])),
    equals: (a, b) => rings.map((ring, lane) => ring.equals(at(a, lane), at(b, lane))),
    release: (x) => rings.forEach((ring, lane) => ring.release?.(at(x, lane))),
  };
}

/** The oracle, and the last resort where there is no kernel. */
export const bigintArithmetic: Arithmetic = {
  name: 'bigint',
  ring: bigintRing,
  lanes: (forms) => lanesOfRings(forms, forms.map(modulusOf).map(bigintRing)),
  group: (forms) => forms.map((_, index) => [index]),
};
