import { modPow, smallModPow } from '@prothgrid/shared/math';
import {
  type Candidate,
  candidateOf,
  type Form,
  formOf,
  isProperFactor,
  rootOfBase,
} from '@prothgrid/shared/numbers';
import { algebraicFormAt, type CoveringSet, isTerm } from '@prothgrid/shared/sieving';

/** Products of two residues below this are exact in a double. */
const SMALL_BITS = 26;

/** Whether a stated factor is a proper one, by one modular power. Nothing here rests on the sieve. */
export function confirmsFactor(factor: number | bigint, candidate: Candidate): boolean {
  const { k, n } = candidate;
  const { b, c } = formOf(candidate);
  if (typeof factor === 'bigint' || factor >= 2 ** SMALL_BITS || n < SMALL_BITS) {
    return isProperFactor(BigInt(factor), candidate);
  }
  const kResidue = k <= Number.MAX_SAFE_INTEGER ? Number(k) % factor : Number(k % BigInt(factor));
  return factor > 1 && (kResidue * smallModPow(b, n, factor) + c) % factor === 0;
}

/** Whether for every n ≥ 1 the set gives a proper factor of k·b^n + c. The base may be a perfect power. */
export function confirmsCovering(
  k: bigint,
  form: Form,
  { period, primes, algebraic = [] }: CoveringSet,
): boolean {
  const covered = new Uint8Array(period);
  const base = BigInt(form.b);
  for (const p of primes.map(BigInt)) {
    // The pattern must repeat with the period, and p must not itself be one of the numbers.
    if (modPow(base, BigInt(period), p) !== 1n || isTerm(p, k, form)) return false;
    const wanted = form.c === 1 ? p - 1n : 1n;
    for (let n = 0, term = k % p; n < period; n++, term = (base * term) % p) {
      if (term === wanted) covered[n] = 1;
    }
  }
  for (const exponent of algebraic) {
    // A step of the exponent or of the period then keeps k·b^n a power, and its root only grows.
    if ((period * rootOfBase(form.b).power) % exponent !== 0) return false;
    for (let first = 1; first <= exponent; first++) {
      if (algebraicFormAt(candidateOf(k, first, form), exponent) === undefined) continue;
      for (let n = first; n <= period; n += exponent) covered[n % period] = 1;
    }
  }
  return covered.every(Boolean);
}
