import { present } from '../errors/index.js';
import { largeGcd, type Random } from '../math/index.js';
import { formOf, valueOf } from '../numbers/index.js';
import {
  advanceLanes,
  Exponent,
  FERMAT_BASE,
  fromDigits,
  loadDigits,
  powerOfPrime,
  residueOfPower,
  storeDigits,
} from '../powers/index.js';
import type { LaneRing } from '../ring/index.js';
import { weighPieces } from './chain.js';
import { type ChainProof, spanOfProof } from './chain-format.js';
import { guardOf } from './guard.js';

export type ChainFinding =
  /** `residue` is 3^(N−1). An inconclusive one has a small order, so a prime could have given it; 1 is such. */
  | { readonly kind: 'composite' | 'inconclusive'; readonly residue: bigint }
  | { readonly kind: 'false'; readonly reason: string };

/**
 * Checks decoded proofs of one depth, one in each lane. `random` must be beyond the provers' foresight. For
 * `hasty`, see `weighPieces`.
 *
 * Let N be prime, and δᵢ the ratio of milestone i + 1 to what milestone i leads to. The residue is then a product of
 * powers of the δᵢ. If the guard is a multiple of all their orders, the proof is inconclusive. If not, one has an order
 * d above the guard's bound, and ∏ δᵢ^rᵢ = 1 has a chance of at most 1/d + 2^−64.
 */
export function checkChainProofs<E>(
  ring: LaneRing<E>,
  proofs: readonly ChainProof[],
  random: Random,
  hasty = ring,
): ChainFinding[] {
  const lanes = proofs.map((proof) => ({
    ...proof,
    exponent: new Exponent(proof.candidate, spanOfProof(proof)),
  }));
  const each = <T>(pick: (proof: (typeof lanes)[number], lane: number) => T): T[] => lanes.map(pick);
  const firsts = storeDigits(
    ring,
    ring.power(
      ring.load(each(() => BigInt(FERMAT_BASE))),
      each(({ exponent }) => exponent.head),
    ),
  );
  const chains = each(({ exponent, segment, milestones }, lane) => ({
    exponent,
    segment,
    done: 0,
    milestones: [present(firsts[lane]), ...milestones],
  }));
  const weighed = weighPieces(ring, chains, random, hasty);

  const last = loadDigits(
    ring,
    each(({ milestones }) => present(milestones.at(-1))),
  );
  const ends = each(({ exponent, segment, milestones, tail }) =>
    exponent.bits(segment * milestones.length, tail),
  );
  const tails = each(({ tail }) => tail);
  const power = advanceLanes(ring, last, tails, FERMAT_BASE, ends, last);
  const powers = ring.store(power);
  // The residue is the power over that of a prime, so its guard is 1 where theirs are equal.
  const guards = each(({ candidate }, lane) => (weighed[lane] === undefined ? 1n : guardOf(candidate)));
  const guarded = storeDigits(ring, ring.power(power, guards));
  const ofPrimes = ring.load(each(({ candidate }) => powerOfPrime(candidate)));
  const trivial = storeDigits(ring, ring.power(ofPrimes, guards));

  return each(({ candidate }, lane) => {
    const [product, residue] = [weighed[lane], residueOfPower(candidate, present(powers[lane]))];
    if (product === undefined) return { kind: 'false', reason: 'its equations do not hold' };
    // The guard of a prime is never 0, so a 0 here may be the checker's own arithmetic failing.
    if (guarded[lane] !== trivial[lane] && guarded[lane] !== 0n) return { kind: 'composite', residue };
    // What is left costs a whole test, so it is worth a gcd. Modulo a factor of a milestone the equation reads 0 = 0.
    return largeGcd(valueOf(candidate), fromDigits(product, formOf(candidate).b)) === 1n
      ? { kind: 'inconclusive', residue }
      : { kind: 'false', reason: 'it holds a residue that shares a factor with N' };
  });
}
