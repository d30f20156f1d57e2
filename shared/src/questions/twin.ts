import { decide, decideBySmallFactor, type DecideOptions, type Decision } from '../methods/index.js';
import { valueOf, type Candidate } from '../numbers/index.js';
import type { Arithmetic } from '../ring/index.js';

/**
 * Decides k·2^n − 1, the neighbour of a candidate: trial division, then an N+1 proof. The verdict is proven
 * for every k of a grid. The neighbour of 3 is 1, which counts as composite here and has no certificate.
 */
export function twinOf(
  candidate: Candidate,
  arithmetic: Arithmetic,
  options: Pick<DecideOptions, 'onProgress' | 'threads'> = {},
): Decision {
  const value = valueOf(candidate) - 2n;
  if (value === 1n) return { value, verdict: 'composite', method: 'trial-division' };
  return decideBySmallFactor({ value }) ?? decide(value, { ...options, arithmetic, method: 'n-plus-1' });
}
