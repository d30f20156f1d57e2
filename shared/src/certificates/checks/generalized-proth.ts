import { bitLength, product } from '../../math/index.js';
import {
  countSideDivisors,
  CYCLOTOMIC_MAX_BITS,
  CYCLOTOMIC_PRIMES,
  cyclotomicPart,
  CyclotomicRing,
  MAX_SIDE_DIVISORS,
  round,
  sideDivisor,
} from '../../powers/index.js';
import type { ProofOf } from '../format.js';
import { demand, demandOdd, type Claim } from './claim.js';

/**
 * If a power of the element is a primitive m-th root of unity, an element of order m^s exists modulo each
 * prime factor l of N, so l^(m−1) ≡ 1 (mod m^s). No residue symbol is needed to see that.
 */
export function checkGeneralizedProth(claim: Claim, proof: ProofOf<'generalized-proth'>): void {
  const { value } = claim;
  demandOdd(value);
  demand(bitLength(value) <= CYCLOTOMIC_MAX_BITS, 'the number is too large for this kind of proof');
  demand(new Set(proof.parts.map(({ m }) => m)).size === proof.parts.length, 'an m is repeated');
  const parts = proof.parts.map(({ m, element }) => {
    demand(CYCLOTOMIC_PRIMES.includes(m), 'an m is not a prime up to 31');
    demand(element.length === m - 1, 'an element does not have m − 1 coefficients');
    const part = cyclotomicPart(value, m);
    demand(part !== undefined, 'an m divides the number');
    return { ...part, element };
  });
  demand(product(parts.map(({ power }) => power)) ** 2n > value, 'the product of the m^s does not exceed √N');
  demand(countSideDivisors(parts) <= MAX_SIDE_DIVISORS, 'the side condition has too many divisors to try');
  demand(sideDivisor(value, parts) === undefined, 'a root of unity modulo m^s divides the number');
  for (const [index, { m, groupOrder, element }] of parts.entries()) {
    const field = new CyclotomicRing(claim.ring(), m);
    const progress = round(claim.progress, index, parts.length);
    const power = field.power(field.load(element), groupOrder / BigInt(m), progress);
    demand(field.primitiveRootIndex(power) !== undefined, 'the power is not a primitive m-th root of unity');
  }
}
