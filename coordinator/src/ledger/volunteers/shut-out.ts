import { plural } from '@prothgrid/shared/units';
import type { Grid } from '../../core/context.js';
import { NotFoundError } from '../../core/errors.js';
import type { VolunteerState } from '../../generated/client.js';
import { beginScan, openRecheck } from '../rechecks/scan.js';
import { audit, type Deed, nameOf } from '../rows/audit.js';
import { lockJobs, restateJobs } from '../rows/job.js';
import { discardResults, endLeases } from '../rows/lease.js';
import { dropUncheckedMilestones } from '../rows/milestones.js';
import { redoStretches } from '../rows/redo.js';
import { endReservations } from '../rows/reservation.js';
import { transactAlone, type Transition } from '../transition.js';

/** Its failures no longer count against their jobs, so strangers cannot have a job set aside at will. */
async function forgiveJobs(t: Transition, volunteerId: number): Promise<void> {
  const failed = { volunteerId, failedTick: { not: null } };
  const jobIds = (await t.tx.lease.findMany({ where: failed, select: { jobId: true } })).map(
    ({ jobId }) => jobId,
  );
  await lockJobs(t, jobIds);
  await t.tx.$executeRaw`
    UPDATE jobs j SET attempts = GREATEST(0, attempts - failures) FROM (
      SELECT job_id, count(*)::int AS failures FROM leases WHERE volunteer_id = ${volunteerId} AND failed_tick IS NOT NULL
      GROUP BY job_id) l
    WHERE j.id = l.job_id`;
  await t.tx.lease.updateMany({ where: failed, data: { failedTick: null } });
  await restateJobs(t, jobIds);
}

/**
 * Closes a volunteer's token, gives its jobs to others, and sends all that rests on its word alone to be done
 * again. Its waiting results go too, so no verifier can count one after this. Returns the count to be done again.
 */
export async function shutOut(
  grid: Grid,
  volunteerId: number,
  wanted: Exclude<VolunteerState, 'active'>,
  { actor, detail }: Pick<Deed, 'actor' | 'detail'>,
): Promise<number> {
  const recheck = await transactAlone(grid, async (t) => {
    const { tx } = t;
    const volunteer = await tx.volunteer.findUnique({ where: { id: volunteerId } });
    if (volunteer === null)
      throw new NotFoundError(
        `There is no volunteer ${volunteerId}. \`prothgrid admin volunteers\` lists them.`,
      );
    // A ban can be lifted, and must not become a way to open a revoked token again.
    const state = volunteer.state === 'revoked' ? 'revoked' : wanted;
    if (state === volunteer.state) return undefined;
    await tx.volunteer.updateMany({ where: { id: volunteerId }, data: { state, trusted: false } });
    await discardResults(t, { volunteerId });
    await endLeases(t, { volunteerId });
    await dropUncheckedMilestones(t, volunteerId);
    await endReservations(t, { volunteerId }, 'taken_back', actor);
    await forgiveJobs(t, volunteerId);
    const deed = `${nameOf(volunteer)} is ${state}`;
    const redone = await redoStretches(t, { volunteerId, ground: { not: 'checked' } });
    const hunts = redone === 0 ? '' : `Its ${plural(redone, 'job')} in hunts will be done again.`;
    const text = [`${deed}.`, detail, hunts].filter(Boolean).join(' ');
    await audit(tx, { actor, action: `volunteer.${state}`, volunteerId, detail: text });
    t.lines.push(['warn', text]);
    t.wake('unwelcome');
    return volunteer.trusted ? openRecheck(tx, { ranges: [], volunteerId, onWord: true }, deed) : undefined;
  });
  return recheck === undefined ? 0 : (await beginScan(grid, recheck.id)).total;
}

/** Returns the count of results that will be done again. */
export function revokeVolunteer(grid: Grid, id: number): Promise<number> {
  return shutOut(grid, id, 'revoked', { actor: 'operator', detail: '' });
}

/** Returns the count of results that will be done again. */
export function banVolunteer(grid: Grid, id: number): Promise<number> {
  return shutOut(grid, id, 'banned', { actor: 'operator', detail: '' });
}
