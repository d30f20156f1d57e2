import { BARRED_MS } from '../../policy/terms.js';
import type { Transition } from '../transition.js';
import { lockJobs, restateJobs } from './job.js';
import { endLeases } from './lease.js';

/** Throws out a job's milestones from `number` on. Whoever has built on them is told to stop, at no cost. */
export async function dropMilestones(t: Transition, jobId: string, number: number): Promise<void> {
  const { tx } = t;
  await lockJobs(t, [jobId]);
  const kept = number - 1;
  await tx.milestone.deleteMany({ where: { jobId, number: { gt: kept } } });
  await tx.$executeRaw`
    UPDATE jobs SET reached = LEAST(reached, ${kept}), checked = LEAST(checked, ${kept}), rerun = LEAST(rerun, ${kept})
    WHERE id = ${jobId}::uuid`;
  const misled = { jobId, reached: { gt: kept } };
  // The bar gives a result that was on its way time to come, and to be known for one of this lease.
  await tx.lease.updateMany({ where: misled, data: { misled: true, barredTick: t.now + BARRED_MS } });
  await tx.result.deleteMany({ where: { jobId, inherited: { gt: kept } } });
  await endLeases(t, misled);
  await restateJobs(t, [jobId]);
  t.wake('dispatch', 'discarded');
}

/** No verifier's time goes to one who is shut out. Those of its milestones that were checked stay. */
export async function dropUncheckedMilestones(t: Transition, volunteerId: number): Promise<void> {
  const firsts = await t.tx.$queryRaw<{ jobId: string; number: number }[]>`
    SELECT job_id::text AS "jobId", min(number) AS number FROM milestones JOIN jobs j ON j.id = job_id
    WHERE volunteer_id = ${volunteerId} AND number > j.checked GROUP BY job_id ORDER BY job_id`;
  for (const { jobId, number } of firsts) await dropMilestones(t, jobId, number);
}
