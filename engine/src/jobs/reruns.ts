import type { Candidate } from '@prothgrid/shared/numbers';
import type { Outcome } from '@prothgrid/shared/outcomes';
import { takesProof } from '@prothgrid/shared/proofs';
import { testCost } from './cost.js';
import { sum } from './lists.js';

/** A claim, with its proof or only the length that a result announces for it. */
export interface AnnouncedClaim {
  readonly candidate: Candidate;
  readonly outcome: { readonly kind: Outcome['kind']; readonly proofBytes?: number | undefined };
  readonly proof?: Uint8Array | undefined;
}

/**
 * The estimated seconds, on one thread of speed 1, of the whole tests that checking these claims may run on
 * the claimant's bare word. A claim with a proof is run again only once the proof has vouched for it.
 */
export function rerunSeconds(claims: readonly AnnouncedClaim[]): number {
  return sum(claims.filter(restsOnWord).map(({ candidate }) => testCost(candidate))) / 1e6;
}

function restsOnWord({ candidate, outcome, proof }: AnnouncedClaim): boolean {
  if (!takesProof(candidate)) return true;
  // Whether a number has a base for a test is seen at once, so this claim cannot bring one about.
  if (outcome.kind === 'composite') return false;
  return proof === undefined && outcome.proofBytes === undefined;
}
