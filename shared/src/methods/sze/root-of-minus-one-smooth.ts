import { eachPrime, naturalLog, splitTwos } from '../../math/index.js';
import { silent, type Progress } from '../../powers/index.js';
import type { Ring } from '../../ring/index.js';
import type { Halt } from './halt.js';
import { rootOfMinusOneFrom } from './order-four.js';

/** B = ⌊ln(N − 1)^(2n/(n−1))⌋. The primes up to B generate more than 2k residues of a Proth number N > 3. */
export function smoothnessBound(modulus: bigint): number {
  const n = splitTwos(modulus - 1n).twos;
  return Math.floor(naturalLog(modulus - 1n) ** ((2 * n) / (n - 1)));
}

function* smoothGenerators(modulus: bigint): Generator<bigint, void> {
  for (const p of eachPrime(smoothnessBound(modulus))) yield BigInt(p);
}

/** Sze's Algorithm 2.3: √−1 modulo a Proth number N > 3, from a count of bases that does not grow with k. */
export function rootOfMinusOneSmooth<E>(ring: Ring<E>, progress: Progress = silent): bigint | Halt {
  return rootOfMinusOneFrom(ring, smoothGenerators(ring.modulus), progress);
}
