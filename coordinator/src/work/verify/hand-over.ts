/** Milestones are checked once, when their job is handed over; and run again if a result that builds on them fails. */
import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { present } from '@prothgrid/shared/errors';
import { formatCandidate } from '@prothgrid/shared/numbers';
import { chainOf } from '@prothgrid/shared/proofs';
import type { Grid } from '../../core/context.js';
import type { Milestone } from '../../generated/client.js';
import {
  type ChainedJob,
  claimHandOver,
  passMilestones,
  readChain,
  rejectMilestones,
  renewHandOverClaim,
} from '../../ledger/milestones/check.js';
import type { ClaimedResult } from '../../ledger/results/claim.js';
import { candidatesOf } from '../../ledger/rows/job.js';
import { MissingProofError } from '../../storage/index.js';
import { whileClaimed } from '../claims.js';

/** Undefined if the operator's own store has lost or damaged it. */
async function readMilestone(
  { storage }: Grid,
  { bundleKey, sha256 }: Milestone,
): Promise<Uint8Array | undefined> {
  try {
    const bytes = new Uint8Array(await buffer(storage.proofs.get(bundleKey)));
    return createHash('sha256').update(bytes).digest('hex') === sha256 ? bytes : undefined;
  } catch (error) {
    if (error instanceof MissingProofError) return undefined;
    throw error;
  }
}

/** Holds one worker's milestones to the one before them, and passes them or throws them out. Returns whether they hold. */
async function judgePieces(
  grid: Grid,
  job: ChainedJob,
  pieces: readonly Milestone[],
  by: 'check' | 'rerun',
  signal: AbortSignal,
): Promise<boolean> {
  const [first, last] = [present(pieces[0]), present(pieces.at(-1))];
  const before = job.milestones.filter(({ number }) => number === first.number - 1);
  const milestones: Uint8Array[] = [];
  for (const milestone of [...before, ...pieces]) {
    const bytes = await readMilestone(grid, milestone);
    if (bytes === undefined) {
      grid.log.warn(
        `Milestone ${milestone.number} of job ${job.id} is damaged in the proof store, and is thrown out.`,
      );
      await rejectMilestones(grid, milestone, job.searchId);
      return false;
    }
    milestones.push(bytes);
  }
  const candidate = present(candidatesOf(job)[0]);
  const start = before.length > 0 ? milestones.shift() : undefined;
  if (await grid.engine.checkChain({ candidate, start, done: first.number - 1, milestones, signal })) {
    await passMilestones(grid, last, by);
    return true;
  }
  const reason = `It sent a false milestone of ${formatCandidate(candidate)}.`;
  await rejectMilestones(grid, first, job.searchId, { kind: by === 'rerun' ? 'bluff' : 'falsehood', reason });
  return false;
}

/** Checks the milestones that one worker has left for the next. Returns whether there were any. */
export async function checkHandOver(grid: Grid, signal: AbortSignal): Promise<boolean> {
  const job = await claimHandOver(grid);
  if (job === null) return false;
  const unchecked = job.milestones.slice(job.checked);
  const others = unchecked.findIndex(({ workerId }) => workerId !== unchecked[0]?.workerId);
  const pieces = others < 0 ? unchecked : unchecked.slice(0, others);
  await whileClaimed(
    (forMs) => renewHandOverClaim(grid, job.id, forMs),
    async () => {
      if (pieces.length === 0 || !(await judgePieces(grid, job, pieces, 'check', signal)) || others >= 0)
        return;
      const candidate = present(candidatesOf(job)[0]);
      const share = `${job.milestones.length} of ${chainOf(candidate).pieces} pieces`;
      grid.log.info(`The test of ${formatCandidate(candidate)} is handed over, with ${share} done.`);
    },
  );
  await renewHandOverClaim(grid, job.id, 0);
  return true;
}

/**
 * Runs the pieces that a failed result builds on again, one by one. Returns whether they all hold. The first that does
 * not is thrown out, and the result with it.
 */
export async function isInheritanceSound(
  grid: Grid,
  { jobId, inherited }: ClaimedResult,
  signal: AbortSignal,
): Promise<boolean> {
  const job = await readChain(grid, jobId);
  if (job === null) return false;
  for (const piece of job.milestones.slice(job.rerun, inherited))
    if (!(await judgePieces(grid, job, [piece], 'rerun', signal))) return false;
  return true;
}
