import { present } from '@prothgrid/shared/errors';
import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import { VERSION } from '@prothgrid/shared/protocol';
import type { Grid } from '../../core/context.js';
import { candidateTable } from '../../core/sql.js';
import type { Reservation } from '../../generated/client.js';
import { Account } from '../account/account.js';
import { withdrawJobs } from '../account/withdraw.js';
import { type NewFact, writeFacts } from '../facts/write.js';
import { lockJobs, restateJobs } from '../rows/job.js';
import type { Taker } from '../rows/lease.js';
import { reopenDoubtedSearches } from '../rows/search.js';
import { transact, transactAlone } from '../transition.js';
import { buildOf } from '../volunteers/versions.js';

/** All that a volunteer computes offline is entered under one worker, which is never online. */
const OFFLINE_WORKER = {
  key: '00000000-0000-0000-0000-000000000000',
  processor: 'Reserved blocks',
  kernel: 'offline',
  threads: 1,
  memory: 0,
  speed: 1,
};
/** A lease is answered at once. One that a crash leaves behind expires after this long. */
const HAND_IN_MS = 600_000;

export type Courier = Taker & { readonly buildId: number };

export async function offlineWorkerOf(grid: Grid, volunteerId: number): Promise<Courier> {
  const { id: buildId } = present(await buildOf(grid, VERSION, true));
  const { id: workerId } = await grid.db.worker.upsert({
    where: { volunteerId_key: { volunteerId, key: OFFLINE_WORKER.key } },
    create: { ...OFFLINE_WORKER, volunteerId, buildId },
    update: { seenAt: new Date() },
  });
  return { workerId, volunteerId, buildId };
}

/** Gives the holder of a block the lease with which it may answer one of its jobs, unless that is gone or has its answer. */
export function leaseForHandIn(grid: Grid, from: Courier, jobId: string): Promise<boolean> {
  const { workerId, volunteerId, buildId } = from;
  return transact(grid, async (t) => {
    await lockJobs(t, [jobId]);
    const count = await t.tx.$executeRaw`
      INSERT INTO leases (job_id, worker_id, volunteer_id, build_id, proofs, started_tick, heard_tick, due_tick)
      SELECT j.id, ${workerId}, v.id, ${buildId}, true, ${t.now}, ${t.now}, ${t.now + HAND_IN_MS}
      FROM jobs j, volunteers v WHERE j.id = ${jobId}::uuid AND v.id = ${volunteerId} AND v.state = 'active'
        AND NOT EXISTS (SELECT FROM results WHERE job_id = j.id AND worker_id = ${workerId})
      ON CONFLICT (job_id, worker_id) DO UPDATE SET state = 'active', started_tick = EXCLUDED.started_tick,
        heard_tick = EXCLUDED.heard_tick, due_tick = EXCLUDED.due_tick`;
    await restateJobs(t, [jobId]);
    return count > 0;
  });
}

/** A checked factor, or a composite on the word of another program. */
export type Unproved = NewFact & { readonly evidence: 'factor' | 'imported' };

/**
 * Counts what another program says of a block, and returns the part that was still wanted. Each composite is put in
 * doubt at once, so no search is complete on a stranger's word; `settleDoubts` then lifts its grade.
 */
export function importBlockResults(
  grid: Grid,
  { id, volunteerId }: Reservation,
  results: readonly Unproved[],
): Promise<Unproved[]> {
  const byName = new Map(results.map((result) => [formatCandidate(result), result]));
  const resultOf = (candidate: Candidate): Unproved | undefined => byName.get(formatCandidate(candidate));
  return transactAlone(grid, async (t) => {
    const { tx } = t;
    const job = await tx.job.findFirst({
      where: { reservation: { id, volunteer: { state: 'active' } } },
      select: { regionId: true },
    });
    if (job === null) return [];
    const account = await Account.lock(t, present(job.regionId));
    const taken: Unproved[] = [];
    await withdrawJobs(
      t,
      account,
      (candidates) => {
        taken.push(...candidates.flatMap((candidate) => resultOf(candidate) ?? []));
        return (candidate) => {
          const evidence = resultOf(candidate)?.evidence;
          return evidence === 'factor' ? 'sieved' : evidence;
        };
      },
      // A late word must not stop a worker that has taken the test up since.
      { reservationId: id, reached: 0, leases: { none: { state: 'active' } } },
    );
    await writeFacts(tx, taken);
    await account.save();
    const composites = taken.filter(({ evidence }) => evidence === 'imported');
    if (composites.length === 0) return taken;

    const recheck = await tx.recheck.create({
      data: {
        reason: `block ${id}, from volunteer ${volunteerId}`,
        criteria: { volunteerId },
        total: composites.length,
      },
    });
    await tx.$executeRaw`
      INSERT INTO doubts AS d (k, n, form, recheck_id, region_id)
      SELECT k, n, form, ${recheck.id}, ${account.region.id} FROM ${candidateTable(composites)}
      ON CONFLICT (k, n, form) DO UPDATE SET region_id = coalesce(d.region_id, EXCLUDED.region_id)`;
    await tx.reservation.updateMany({ where: { id }, data: { imported: { increment: composites.length } } });
    await reopenDoubtedSearches(t);
    return taken;
  });
}
