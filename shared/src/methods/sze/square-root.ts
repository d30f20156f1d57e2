import { modInverse, splitTwos } from '../../math/index.js';
import { pieceLength, silent, type Progress } from '../../powers/index.js';
import type { Ring } from '../../ring/index.js';
import { quadraticRing, type Quadratic } from '../core/quadratic.js';
import { haltWithGcd, type Halt } from './halt.js';
import { trialValues } from './root-of-minus-one.js';

/**
 * Step II.2 for one j: the power of [j] that has order 4, or nothing if [j]^2k is the identity. The element
 * [u/v] of Algorithm 3.2 is kept as u + v·x, so that [∞] has v = 0, [0] has u = 0, and only the end inverts.
 */
export function elementOfOrderFour<E>(
  ring: Ring<E>,
  beta: bigint,
  j: bigint,
  progress: Progress = silent,
): bigint | Halt | undefined {
  const { odd: k, twos: n } = splitTwos(ring.modulus - 1n);
  const group = quadraticRing(ring, beta);
  const zero = ring.load(0n);
  const piece = pieceLength(ring.modulus);
  let element: Quadratic<E> = group.power([ring.load(j), ring.load(1n)], k);
  for (let done = 0; done <= n - 2; done++) {
    const square = group.square(element);
    if (done === 0 && ring.equals(square[1], zero)) return undefined;
    if (ring.equals(square[0], zero)) {
      const v = ring.store(element[1]);
      const inverse = modInverse(v, ring.modulus);
      if (inverse === undefined) return haltWithGcd('a denominator has no inverse', v, ring.modulus);
      return ring.store(ring.multiply(element[0], ring.load(inverse)));
    }
    element = square;
    if (done % piece === piece - 1) progress(done / n);
  }
  return { reason: 'an element of the group has an order that does not divide N − 1' };
}

/**
 * Sze's Algorithm 3.4: a square root of β, 1 < β < N − 1, modulo N = k·2^n + 1 with n ≥ 2, given √−1.
 * Modulo a prime of which β is a residue it never halts, and what it returns is always a root.
 */
export function squareRoot<E>(
  ring: Ring<E>,
  beta: bigint,
  rootOfMinusOne: bigint,
  progress: Progress = silent,
): bigint | Halt {
  const target = ring.load(beta);
  const isRoot = (x: E): boolean => ring.equals(ring.square(x, 1), target);
  for (const j of trialValues(splitTwos(ring.modulus - 1n).odd)) {
    if (isRoot(ring.load(j))) return j;
    const element = elementOfOrderFour(ring, beta, j, progress);
    if (element === undefined) continue;
    if (typeof element !== 'bigint') return element;
    const root = ring.multiply(ring.load(element), ring.load(rootOfMinusOne));
    return isRoot(root) ? ring.store(root) : { reason: 'an element of order 4 gives no square root' };
  }
  return { reason: 'more than 2k elements of the group have an order that divides 2k' };
}
