import { present } from '../../errors/index.js';
import { powerDividing, splitTwos } from '../../math/index.js';
import { cofactorPowers, lastSquare, raise, type Progress } from '../../powers/index.js';
import type { Ring } from '../../ring/index.js';
import { periodRoot, type FreeRoot } from './free-roots.js';

export type QStrongResult =
  /** N passes. If the base gave a primitive root of unity, a square root came with it. */
  | { readonly kind: 'pass'; readonly roots: FreeRoot[] }
  /** base^(N−1) ≠ 1. */
  | { readonly kind: 'witness' }
  /** B^q = 1 and B ≠ 1, yet 1 + B + … + B^(q−1) ≠ 0: so B − 1 shares a factor with N. */
  | { readonly kind: 'zero-divisor'; readonly divisor: bigint };

/** The last term that is not 1 of b, b^q, b^(q²), … short of b^(q^t); and for q = 2 the term before it. */
function lastBeforeOne<E>(ring: Ring<E>, b: E, q: bigint, progress: Progress): { last: E; before?: E } {
  const one = ring.load(1n);
  if (q === 2n) {
    const squareIsNotOne = (x: E): boolean => !ring.equals(ring.square(x, 1), one);
    const { twos } = splitTwos(ring.modulus - 1n);
    if (twos === 1 || !squareIsNotOne(b)) return { last: b };
    const before = lastSquare(ring, b, twos - 2, squareIsNotOne, progress).element;
    return { last: ring.square(before, 1), before };
  }
  let last = b;
  for (let rest = powerDividing(q, ring.modulus - 1n); rest > q; rest /= q) {
    const next = ring.power(last, q);
    if (ring.equals(next, one)) break;
    last = next;
  }
  return { last };
}

function finish<E>(ring: Ring<E>, b: E, q: bigint, progress: Progress): QStrongResult {
  const one = ring.load(1n);
  if (ring.equals(b, one)) return { kind: 'pass', roots: [] };
  const { last, before } = lastBeforeOne(ring, b, q, progress);
  if (!ring.equals(ring.power(last, q), one)) return { kind: 'witness' };
  let sum = one;
  for (let terms = 1n; terms < q; terms++) sum = ring.add(ring.multiply(sum, last), one);
  if (ring.store(sum) !== 0n) return { kind: 'zero-divisor', divisor: ring.store(last) - 1n };
  if (q !== 2n) return { kind: 'pass', roots: [periodRoot(ring, q, last)] };
  if (before === undefined) return { kind: 'pass', roots: [] };
  return { kind: 'pass', roots: [{ radicand: -1n, root: ring.store(before), source: 'the strong test' }] };
}

/** The q-strong tests of an odd N to one base, for primes q that divide N − 1. They share one long power. */
export function qStrongTests<E>(
  ring: Ring<E>,
  base: bigint,
  primes: readonly bigint[],
  progress: Progress,
): Map<bigint, QStrongResult> {
  const order = ring.modulus - 1n;
  const powers = primes.map((q) => powerDividing(q, order));
  const power = (x: E, exponent: bigint, report: Progress): E => raise(ring, x, exponent, report);
  const starts = cofactorPowers(power, ring.load(base), order, powers, progress);
  return new Map(primes.map((q, index) => [q, finish(ring, present(starts[index]), q, progress)]));
}
