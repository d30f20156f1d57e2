import type { Progress } from '../../powers/index.js';
import type { Ring } from '../../ring/index.js';

/** The number that a proof speaks of, and the means to compute modulo it. */
export interface Claim {
  readonly value: bigint;
  /** Makes the ring. A check calls it only once its cheap conditions hold. */
  readonly ring: () => Ring;
  readonly progress: Progress;
}

/** A condition of a proof does not hold. */
export class Refusal extends Error {}

export function demand(condition: boolean, reason: string): asserts condition {
  if (!condition) throw new Refusal(reason);
}

export function demandOdd(value: bigint): void {
  demand(value > 2n && (value & 1n) === 1n, 'this kind of proof needs an odd number above 2');
}
