import { primesUpTo, smallModPow } from '../../math/index.js';
import {
  type Candidate,
  formOf,
  hasProthForm,
  isProperFactor,
  isProthNumber,
  valueOf,
} from '../../numbers/index.js';
import { FERMAT_BASE } from '../../powers/index.js';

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
  if (!hasProthForm(candidate)) return { kind: 'none' };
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

/**
 * The base of the one test that a grid runs for a candidate of any form, and so of its residue. A candidate with
 * none is decided by other means, which are nearly always quick.
 */
export function baseOf(candidate: Candidate, options?: { passOverFactors?: boolean }): number | undefined {
  if (!hasProthForm(candidate)) return takesFermatTest(candidate) ? FERMAT_BASE : undefined;
  const search = isProthNumber(candidate) ? leastNonResidue(candidate, options) : undefined;
  return search?.kind === 'base' ? search.base : undefined;
}

/** Whether the number is above 1 and prime to 6. */
function takesFermatTest(candidate: Candidate): boolean {
  const { k, n } = candidate;
  const { b, c } = formOf(candidate);
  const residue = (Number(k % 6n) * smallModPow(b, n, 6) + c + 6) % 6;
  return (residue === 1 || residue === 5) && (n > 1 || valueOf(candidate) > 1n);
}
