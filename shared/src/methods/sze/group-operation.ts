import { modInverse } from '../../math/index.js';
import type { Ring } from '../../ring/index.js';
import { haltWithGcd, type Halt } from './halt.js';

/** An element [a] of Sze's group for β: a residue with a² ≠ β, or the identity [∞]. */
export type GroupElement = bigint | 'infinity';

/**
 * Sze's Algorithm 3.2: [a]·[b] = [(ab + β)/(a + b)]. Modulo a prime of which β = α² is a residue,
 * [a] ↦ (a + α)/(a − α) maps this group onto the units, yet the operation never needs α.
 */
export function groupOperation<E>(
  ring: Ring<E>,
  beta: bigint,
  a: GroupElement,
  b: GroupElement,
): GroupElement | Halt {
  if (a === 'infinity') return b;
  if (b === 'infinity') return a;
  const [x, y, square] = [ring.load(a), ring.load(b), ring.load(beta)];
  const sum = ring.store(ring.add(x, y));
  if (sum === 0n) return 'infinity';
  const inverse = modInverse(sum, ring.modulus);
  if (inverse === undefined) return haltWithGcd('a sum has no inverse', sum, ring.modulus);
  const result = ring.multiply(ring.add(ring.multiply(x, y), square), ring.load(inverse));
  if (!ring.equals(ring.square(result, 1), square)) return ring.store(result);
  return haltWithGcd('a² − β divides zero', a * a - beta, ring.modulus);
}
