import { modPow, smallModPow, splitTwos } from '@prothgrid/shared/math';
import { type Candidate, isProperFactor } from '@prothgrid/shared/numbers';
import type { CoveringSet } from '@prothgrid/shared/sieving';

/** Products of two residues below this are exact in a double. */
const SMALL_BITS = 26;

/** Whether a stated factor is a proper one, by one modular power. Nothing here rests on the sieve. */
export function confirmsFactor(factor: number | bigint, candidate: Candidate): boolean {
  const { k, n } = candidate;
  if (typeof factor === 'bigint' || factor >= 2 ** SMALL_BITS || n < SMALL_BITS) {
    return isProperFactor(BigInt(factor), candidate);
  }
  const kResidue = k <= Number.MAX_SAFE_INTEGER ? Number(k) % factor : Number(k % BigInt(factor));
  return factor > 1 && (kResidue * smallModPow(2, n, factor) + 1) % factor === 0;
}

/** Whether for every n one of the set is a proper factor of k·2^n + 1. */
export function confirmsCovering(k: bigint, { period, primes }: CoveringSet): boolean {
  const covered = new Uint8Array(period);
  for (const p of primes.map(BigInt)) {
    // The pattern must repeat with the period, and p must not itself be k·2^n + 1.
    if (modPow(2n, BigInt(period), p) !== 1n || splitTwos(p - 1n).odd === k) return false;
    for (let n = 0, term = k % p; n < period; n++, term = (2n * term) % p) {
      if (term === p - 1n) covered[n] = 1;
    }
  }
  return covered.every(Boolean);
}
