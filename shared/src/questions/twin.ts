import {
  decide,
  decideBySmallFactor,
  decideCandidate,
  type DecideOptions,
  type Decision,
} from '../methods/index.js';
import { type Candidate, hasProthForm, neighbourOf, valueOf } from '../numbers/index.js';
import type { Arithmetic } from '../ring/index.js';

/**
 * Decides k·b^n − c, the neighbour of the candidate k·b^n + c: trial division, then a proof. The verdict is proven
 * for every k of a grid. The neighbour of 3 may be 1, which counts as composite here and has no certificate.
 */
export function twinOf(
  candidate: Candidate,
  arithmetic: Arithmetic,
  options: Pick<DecideOptions, 'onProgress' | 'threads'> = {},
): Decision {
  const twin = neighbourOf(candidate);
  const value = valueOf(twin);
  if (value === 1n) return { value, verdict: 'composite', method: 'trial-division' };
  return (
    decideBySmallFactor({ value, candidate: twin }) ??
    (hasProthForm(candidate)
      ? decide(value, { ...options, arithmetic, method: 'n-plus-1' })
      : decideCandidate(twin, arithmetic, options))
  );
}
