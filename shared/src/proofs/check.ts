import { present } from '../errors/index.js';
import { largeGcd } from '../math/index.js';
import { valueOf } from '../numbers/index.js';
import type { LaneRing } from '../ring/index.js';
import { CHALLENGE_BITS, type DecodedProof, type Proof, tailOf } from './format.js';

export type ProofFinding =
  /** The candidate is composite, and `residue` is base^((N−1)/2). */
  | { readonly kind: 'composite'; readonly residue: bigint }
  /** The equations hold, but a prime could have given them. Only the whole test can tell. */
  | { readonly kind: 'inconclusive' }
  | { readonly kind: 'false' };

/**
 * Checks decoded proofs of one depth, one in each lane. The caller has confirmed that each proof's base is
 * its candidate's least non-residue.
 *
 * Whoever knows that N is prime knows the order of its group, and can pass off the true result times an
 * element of small order. Each level sheds fewer than λ factors of 2 from the order of that error, but for
 * a chance of 2^−λ, so a forged residue b has b^(k·2^(λd)) = 1 (Hoffmann, Hubáček, Kamath and Pietrzak,
 * "Certifying Giant Nonprimes"). A residue of that kind, −1 among them, is therefore never accepted.
 */
export function checkProofs<E>(ring: LaneRing<E>, proofs: readonly DecodedProof[]): ProofFinding[] {
  const each = <T>(pick: (proof: DecodedProof) => T | undefined): T[] =>
    proofs.map((proof) => present(pick(proof)));
  const depth = present(proofs[0], 'proof').middles.length;
  const ks = each(({ candidate }) => candidate.k);
  const result = ring.load(each((proof) => proof.result));

  let from = ring.power(ring.load(each(({ base }) => BigInt(base))), ks);
  let to = result;
  for (let level = 0; level < depth; level++) {
    const middle = ring.load(each(({ middles }) => middles[level]));
    const exponents = each(({ challenges }) => challenges[level]);
    from = ring.multiply(ring.power(from, exponents), middle);
    to = ring.multiply(ring.power(middle, exponents), to);
  }
  const segments = each(({ segment }) => segment);
  const holds = ring.equals(ring.square(from, segments), to);

  const residue = ring.square(result, each(tailOf));
  const guard = ring.square(ring.power(residue, ks), CHALLENGE_BITS * depth);
  const smallOrder = ring.equals(guard, ring.load(each(() => 1n)));
  // The guard of a prime is never 0, so a 0 here is the checker's own arithmetic failing.
  const vanished = ring.equals(guard, ring.load(each(() => 0n)));
  return ring.store(residue).map((value, lane) => {
    if (holds[lane] !== true) return { kind: 'false' };
    if (smallOrder[lane] !== false || vanished[lane] !== false) return { kind: 'inconclusive' };
    return { kind: 'composite', residue: value };
  });
}

/** What each proof gives for base^((N−1)/2), whether or not it holds. */
export function claimedResidues<E>(ring: LaneRing<E>, proofs: readonly Proof[]): bigint[] {
  return ring.store(ring.square(ring.load(proofs.map(({ result }) => result)), proofs.map(tailOf)));
}

/**
 * Whether a residue of the proof has a factor in common with N. No power of the base has. Modulo such a factor
 * every equation of a proof reads 0 = 0, so whoever knows one factor of N could prove any result.
 */
export function sharesFactor({ candidate, result, middles }: Proof): boolean {
  const modulus = valueOf(candidate);
  const product = middles.reduce((partial, middle) => (partial * middle) % modulus, result);
  return largeGcd(modulus, product) !== 1n;
}
