import { primesUpTo, smallModPow } from '../../math/index.js';
import { isProperFactor, type Candidate } from '../../numbers/index.js';

const BASES = primesUpTo(1000).slice(1);

export type BaseSearch =
  /** Jacobi(base, N) = −1, so one Proth test decides. */
  | { readonly kind: 'base'; readonly base: number }
  /** A smaller prime divides N, and is not N. */
  | { readonly kind: 'factor'; readonly factor: number }
  | { readonly kind: 'none' };

/**
 * The least odd prime below 1000 that is a non-residue of k·2^n + 1, by reciprocity and with no large
 * arithmetic. With `passOverFactors` the search goes on past a prime that divides N.
 */
export function leastNonResidue(candidate: Candidate, { passOverFactors = false } = {}): BaseSearch {
  const { k, n } = candidate;
  for (const p of BASES) {
    const residue = (Number(k % BigInt(p)) * smallModPow(2, n, p) + 1) % p;
    if (residue === 0) {
      if (!passOverFactors && isProperFactor(BigInt(p), candidate)) return { kind: 'factor', factor: p };
      continue;
    }
    const signFlips = n === 1 && p % 4 === 3;
    if ((smallModPow(residue, p >> 1, p) === 1) === signFlips) return { kind: 'base', base: p };
  }
  return { kind: 'none' };
}
