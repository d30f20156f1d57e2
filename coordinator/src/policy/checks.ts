import { rerunSeconds } from '@prothgrid/engine/pool';
import { present } from '@prothgrid/shared/errors';
import type { Candidate } from '@prothgrid/shared/numbers';
import { takesProof } from '@prothgrid/shared/proofs';
import type { JobResult } from '@prothgrid/shared/protocol';
import { sumOf } from '../core/lists.js';
import type { CheckKind } from '../generated/client.js';
import { testSeconds } from './sizing.js';

/** Reruns shorter than this, in all, hold up no one. */
const QUICK_SECONDS = 2;

/** After a rationed claim has proved false, the verifier leaves such claims alone for this many times as long. */
export const REST_AFTER_A_LIE = 3;

/** While a rerun has all of a verifier's threads, quick checks get only this much of the time. */
const BESIDE_A_RERUN = { seconds: 3, inEvery: 30 };

/** A rerun may take hours, so other results are checked now and then, and before their backlog can stop the grid. */
export function mayCheckBesideRerun(secondsSoFar: number, backlog: number, backlogLimit: number): boolean {
  const { seconds, inEvery } = BESIDE_A_RERUN;
  return secondsSoFar % inEvery >= inEvery - seconds || 2 * backlog >= backlogLimit;
}

export function claimsPrime(result: JobResult): boolean {
  return result.kind === 'test' && result.outcomes.some(({ kind }) => kind === 'prime');
}

/** What it will take to check a result that has the right shape. */
export function checkKindOf(
  candidates: readonly Candidate[],
  result: JobResult,
  trusted: boolean,
): CheckKind {
  if (result.kind !== 'test') return 'quick';
  // The small numbers are run again whatever is said of them, so the claimant has no say in their cost.
  const primes = candidates
    .map((candidate, index) => ({ candidate, outcome: present(result.outcomes[index]) }))
    .filter(({ candidate, outcome }) => outcome.kind === 'prime' && takesProof(candidate));
  if (!trusted && rerunSeconds(primes) > QUICK_SECONDS) return 'rationed';
  return sumOf(primes, ({ candidate }) => testSeconds(candidate)) > QUICK_SECONDS ? 'rerun' : 'quick';
}
