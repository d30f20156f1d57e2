import { gcd, splitTwos } from '../../math/index.js';
import { lastSquare, raise, silent, type Progress } from '../../powers/index.js';
import type { Ring } from '../../ring/index.js';
import type { Halt } from './halt.js';

export interface TwoPowerElement {
  /** base^k, whose order is 2^level, with level ≥ 2. */
  readonly element: bigint;
  readonly level: number;
  /** The power of it whose square is −1. */
  readonly rootOfMinusOne: bigint;
}

/**
 * What Algorithms 2.2, 2.3 and 4.1 do with each base, for N = k·2^n + 1 with n ≥ 2: square base^k until it
 * is a root of −1. A base with base^2k = 1 does not serve, and gives nothing.
 */
export function descendToOrderFour<E>(
  ring: Ring<E>,
  base: bigint,
  progress: Progress = silent,
): TwoPowerElement | Halt | undefined {
  const { modulus } = ring;
  const { odd: k, twos: n } = splitTwos(modulus - 1n);
  const one = ring.load(1n);
  const squareIsNotOne = (x: E): boolean => !ring.equals(ring.square(x, 1), one);
  const start = raise(ring, ring.load(base), k, progress);
  if (!squareIsNotOne(start)) return undefined;

  const { element: root, times } = lastSquare(ring, start, n - 2, squareIsNotOne, progress);
  const square = ring.store(ring.square(root, 1));
  if (square === modulus - 1n) {
    return { element: ring.store(start), level: times + 2, rootOfMinusOne: ring.store(root) };
  }
  if (ring.equals(ring.square(root, 2), one)) {
    return { reason: '1 has a square root other than ±1', factor: gcd(square - 1n, modulus) };
  }
  return { reason: 'a base fails Fermat’s test', witness: base };
}

/** √−1 from the first of `bases` that serves. Modulo a prime, one of them must. */
export function rootOfMinusOneFrom<E>(
  ring: Ring<E>,
  bases: Iterable<bigint>,
  progress: Progress,
): bigint | Halt {
  for (const base of bases) {
    const found = descendToOrderFour(ring, base, progress);
    if (found) return 'reason' in found ? found : found.rootOfMinusOne;
  }
  return { reason: 'more than 2k numbers have an order that divides 2k' };
}
