import { baseOf } from '@prothgrid/shared/methods';
import type { Candidate } from '@prothgrid/shared/numbers';
import { type Chain, chainOf, takesProof } from '@prothgrid/shared/proofs';

export interface LongJob {
  readonly seconds: number;
  /** How many milestones it has. */
  readonly reached: number;
}

/** How a job's test is cut, if it is one that is handed over. */
export function chainFor(
  job: LongJob,
  candidates: readonly Candidate[],
  leastSeconds: number,
): Chain | undefined {
  const [candidate, ...others] = candidates;
  if (candidate === undefined || others.length > 0 || (job.seconds <= leastSeconds && job.reached === 0))
    return undefined;
  return takesProof(candidate) && baseOf(candidate) !== undefined ? chainOf(candidate) : undefined;
}
