import type { Grid } from '../../core/context.js';
import type { LeaseKey } from '../../core/news.js';
import type { Milestone } from '../../generated/client.js';
import { lockJobs, PACKED, type Packed } from '../rows/job.js';
import type { Taker } from '../rows/lease.js';
import { transact } from '../transition.js';

/**
 * What to do with a milestone that a worker offers. It is wanted only from a worker that shares all those before it,
 * so that whoever sent a piece computed it from the job's own milestone.
 */
export type Standing = 'wanted' | 'shared' | 'unwanted';

export interface Offer extends LeaseKey {
  readonly number: number;
  readonly sha256: string;
}

/** Notes it if the worker has reached the same milestone as the job has. */
export async function weighMilestone(
  { db }: Grid,
  { jobId, workerId, number, sha256 }: Offer,
): Promise<Packed & { standing: Standing }> {
  const mine = { jobId, workerId, state: 'active', misled: false, inherited: { not: null } } as const;
  const lease = await db.lease.findFirst({
    where: mine,
    select: { reached: true, job: { select: { ...PACKED, milestones: { where: { number } } } } },
  });
  const { candidates = null, formCode = 0, milestones: [stored] = [] } = lease?.job ?? {};
  const answer = (standing: Standing) => ({ standing, candidates, formCode });
  if (lease === null || number > lease.reached + 1) return answer('unwanted');
  if (stored === undefined) return answer('wanted');
  if (stored.sha256 !== sha256) return answer('unwanted');
  await db.lease.updateMany({ where: { ...mine, reached: number - 1 }, data: { reached: number } });
  return answer('shared');
}

/** Adds whole uploads to a job's chain, in order. Returns whether they were still wanted. */
export function storeMilestones(
  grid: Grid,
  { jobId, workerId, volunteerId }: LeaseKey & Taker,
  milestones: readonly Pick<Milestone, 'number' | 'bundleKey' | 'sha256'>[],
): Promise<boolean> {
  const [before, reached] = [(milestones[0]?.number ?? 1) - 1, milestones.at(-1)?.number ?? 0];
  return transact(grid, async (t) => {
    const { tx } = t;
    await lockJobs(t, [jobId]);
    const { count } = await tx.lease.updateMany({
      where: { jobId, workerId, state: 'active', misled: false, reached: before, job: { reached: before } },
      data: { reached },
    });
    if (count === 0) return false;
    await tx.job.updateMany({ where: { id: jobId }, data: { reached } });
    await tx.milestone.createMany({
      data: milestones.map((each) => ({ ...each, jobId, workerId, volunteerId })),
    });
    await tx.$executeRaw`
      UPDATE bundles b SET sha256 = m.sha256 FROM milestones m
      WHERE m.job_id = ${jobId}::uuid AND m.number > ${before} AND b.key = m.bundle_key`;
    return true;
  });
}

/** A milestone that this worker was given with its job. */
export async function findInherited(
  { db }: Grid,
  { jobId, workerId }: LeaseKey,
  number: number,
): Promise<(Milestone & { job: Packed }) | null> {
  const milestone = await db.milestone.findFirst({
    where: {
      jobId,
      number,
      job: { leases: { some: { workerId, misled: false, inherited: { gte: number } } } },
    },
    include: { job: { select: { ...PACKED } } },
  });
  // Prisma reads the job in a second query, by when it may be gone.
  return milestone?.job ? milestone : null;
}
