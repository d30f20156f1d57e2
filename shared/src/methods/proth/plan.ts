import { isProthNumber, valueOf, type Candidate } from '../../numbers/index.js';
import type { Decision } from '../core/decision.js';
import { decideBySmallFactor } from '../trial-division.js';
import { leastNonResidue } from './base.js';

export type Approach =
  /** Trial division settled it. */
  | { readonly kind: 'decided'; readonly decision: Decision }
  /** One Proth test to this base settles it; `prothDecision` takes the result. */
  | { readonly kind: 'proth'; readonly base: number }
  /** Only `decide` can settle it, or refuse it. */
  | { readonly kind: 'other' };

/** What `decide` would do with a candidate, found with no large product, so that Proth tests can be batched. */
export function planCandidate(candidate: Candidate, method: 'auto' | 'proth' = 'auto'): Approach {
  const decision =
    method === 'auto' ? decideBySmallFactor({ value: valueOf(candidate), candidate }) : undefined;
  if (decision) return { kind: 'decided', decision };
  if (!isProthNumber(candidate)) return { kind: 'other' };
  const search = leastNonResidue(candidate, { passOverFactors: true });
  return search.kind === 'base' ? { kind: 'proth', base: search.base } : { kind: 'other' };
}
