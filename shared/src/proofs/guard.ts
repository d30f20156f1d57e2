/**
 * Whoever holds a prime N can multiply a milestone by an element of small order d, and the chain then passes with a
 * chance of 1/d. The residue that such a chain ends in has a small order too, so it gives 1 when raised to the guard.
 */
import { primesUpTo, product } from '../math/index.js';
import { type Candidate, formOf } from '../numbers/index.js';
import { CHALLENGE_BITS } from './format.js';

/** B. Where c = −1, the guard covers every order up to this. No proof can ask for less. */
export const GUARD_BOUND = 2 ** 24;

/** A divisor of N − 1 (or for c = +1 and a small n, a multiple) that is a multiple of every small order. */
export function guardOf(candidate: Candidate): bigint {
  const { b, c } = formOf(candidate);
  // An order that divides k·b^n and not k·b^64 holds the 65th power of a prime.
  return c === 1 ? candidate.k * BigInt(b) ** BigInt(CHALLENGE_BITS) : smoothPart(candidate, GUARD_BOUND);
}

/** Moduli are worked side by side, so that the steps of one need not wait for each other. These fit the L1 cache. */
const AT_ONCE = 512;
const LIMB = 2 ** 24;

const tables = new Map<
  number,
  { readonly moduli: Uint32Array; readonly primeOf: ReadonlyMap<number, number> }
>();

/** Every prime power up to the bound, and the primes of those that are not prime. */
function primePowers(bound: number): { moduli: Uint32Array; primeOf: ReadonlyMap<number, number> } {
  let table = tables.get(bound);
  if (table === undefined) {
    const primes = primesUpTo(bound);
    const primeOf = new Map<number, number>();
    for (const p of primesUpTo(Math.sqrt(bound)))
      for (let power = p * p; power <= bound; power *= p) primeOf.set(power, p);
    const moduli = new Uint32Array(primes.length + primeOf.size);
    moduli.set(primes);
    moduli.set([...primeOf.keys()], primes.length);
    tables.set(bound, (table = { moduli, primeOf }));
  }
  return table;
}

/** gcd(N − 1, lcm(1, …, bound)) for N = k·b^n − 1, k < 2^72 and a bound up to 2^24, with no large arithmetic. */
export function smoothPart(candidate: Candidate, bound: number): bigint {
  const { moduli, primeOf } = primePowers(bound);
  const { k, n } = candidate;
  const { b } = formOf(candidate);
  const [high = 0, middle = 0, low = 0] = [48n, 24n, 0n].map((shift) =>
    Number(BigInt.asUintN(24, k >> shift)),
  );
  const qs = new Float64Array(AT_ONCE);
  const inverses = new Float64Array(AT_ONCE);
  const bases = new Float64Array(AT_ONCE);
  const powers = new Float64Array(AT_ONCE);
  const found: bigint[] = [];
  for (let start = 0; start < moduli.length; start += AT_ONCE) {
    const count = Math.min(AT_ONCE, moduli.length - start);
    for (let at = 0; at < count; at++) {
      const q = (qs[at] = moduli[start + at] ?? 1);
      powers[at] = bases[at] = reduce(b, q, (inverses[at] = 1 / q));
    }
    for (let bit = 30 - Math.clz32(n); bit >= 0; bit--) {
      multiplyEach(powers, powers, qs, inverses, count);
      if (((n >> bit) & 1) === 1) multiplyEach(powers, bases, qs, inverses, count);
    }
    for (let at = 0; at < count; at++) {
      const q = qs[at] ?? 1;
      const inverse = inverses[at] ?? 1;
      const multiplier = reduce(reduce(high * LIMB + middle, q, inverse) * LIMB + low, q, inverse);
      const rest = reduce(multiplier * (powers[at] ?? 0) + 2 * q - 2, q, inverse);
      if (rest === 0 || rest === q) found.push(BigInt(primeOf.get(q) ?? q));
    }
  }
  return product(found);
}

/** x modulo q, for 0 ≤ x < 2^50. A multiple of q may give q, since the inverse is rounded. */
function reduce(x: number, q: number, inverse: number): number {
  return x - Math.floor(x * inverse) * q;
}

function multiplyEach(
  xs: Float64Array,
  ys: Float64Array,
  qs: Float64Array,
  inverses: Float64Array,
  count: number,
): void {
  for (let at = 0; at < count; at++)
    xs[at] = reduce((xs[at] ?? 0) * (ys[at] ?? 0), qs[at] ?? 1, inverses[at] ?? 1);
}
