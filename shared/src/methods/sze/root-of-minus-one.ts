import { splitTwos } from '../../math/index.js';
import { silent, type Progress } from '../../powers/index.js';
import type { Ring } from '../../ring/index.js';
import type { Halt } from './halt.js';
import { rootOfMinusOneFrom } from './order-four.js';

/** 1, 2, … 2k + 1: one more than the count of 2k-th roots of unity that a field can hold. */
export function* trialValues(k: bigint): Generator<bigint, void> {
  for (let j = 1n; j <= 2n * k + 1n; j++) yield j;
}

/** Sze's Algorithm 2.2: √−1 modulo any N = k·2^n + 1 with n ≥ 2. It halts only if N is composite. */
export function rootOfMinusOne<E>(ring: Ring<E>, progress: Progress = silent): bigint | Halt {
  return rootOfMinusOneFrom(ring, trialValues(splitTwos(ring.modulus - 1n).odd), progress);
}
