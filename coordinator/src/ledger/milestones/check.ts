import type { Grid } from '../../core/context.js';
import type { Job, Milestone } from '../../generated/client.js';
import type { Offence } from '../../policy/strikes.js';
import { CLAIM_MS } from '../../policy/terms.js';
import { lockJobs, PACKED, restateJobs } from '../rows/job.js';
import { dropMilestones } from '../rows/milestones.js';
import { transact, type Transition } from '../transition.js';
import { transactAndJudge } from '../volunteers/strikes.js';

export type ChainedJob = Pick<Job, 'id' | 'searchId' | 'candidates' | 'formCode' | 'checked' | 'rerun'> & {
  readonly milestones: readonly Milestone[];
};

export function readChain({ db }: Grid, id: string): Promise<ChainedJob | null> {
  return db.job.findUnique({
    where: { id },
    select: {
      id: true,
      searchId: true,
      ...PACKED,
      checked: true,
      rerun: true,
      milestones: { orderBy: { number: 'asc' } },
    },
  });
}

/** Claims a job that its worker has left with milestones unchecked, the lowest first. */
export async function claimHandOver(grid: Grid): Promise<ChainedJob | null> {
  const now = grid.clock.now();
  const [job] = await grid.db.$queryRaw<{ id: string }[]>`
    UPDATE jobs SET claim_tick = ${now + CLAIM_MS} WHERE id = (
      SELECT id FROM jobs j WHERE reached > 0 AND checked < reached AND claim_tick <= ${now}
        AND NOT EXISTS (SELECT FROM leases WHERE job_id = j.id AND state = 'active')
        AND NOT EXISTS (SELECT FROM results WHERE job_id = j.id)
      ORDER BY n_from LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED
    ) RETURNING id::text`;
  return job === undefined ? null : readChain(grid, job.id);
}

/** With `forMs` = 0 the claim is given up. */
export async function renewHandOverClaim({ db, clock }: Grid, id: string, forMs = CLAIM_MS): Promise<void> {
  await db.job.updateMany({ where: { id }, data: { claimTick: clock.now() + forMs } });
}

/** Locks the milestone's job. While it was being judged, it may have been thrown out and replaced. */
async function isStanding(t: Transition, { jobId, number, bundleKey }: Milestone): Promise<boolean> {
  await lockJobs(t, [jobId]);
  return (await t.tx.milestone.count({ where: { jobId, number, bundleKey } })) > 0;
}

/** The chain holds up to this milestone: by the check, or by a rerun of each piece. A job that waited is queued. */
export function passMilestones(grid: Grid, last: Milestone, by: 'check' | 'rerun'): Promise<void> {
  return transact(grid, async (t) => {
    if (!(await isStanding(t, last))) return;
    const { jobId, number } = last;
    await t.tx.$executeRaw`
      UPDATE jobs SET checked = GREATEST(checked, ${number}), rerun = GREATEST(rerun, ${by === 'rerun' ? number : 0})
      WHERE id = ${jobId}::uuid`;
    await restateJobs(t, [jobId]);
  });
}

/** Throws out a milestone and all after it. With an offence, whoever sent it is charged. */
export function rejectMilestones(
  grid: Grid,
  first: Milestone,
  searchId: number | null,
  offence?: Offence,
): Promise<void> {
  return transactAndJudge(grid, async (t, strike) => {
    if (!(await isStanding(t, first))) return;
    await dropMilestones(t, first.jobId, first.number);
    if (offence !== undefined) await strike(first, offence, searchId);
  });
}
