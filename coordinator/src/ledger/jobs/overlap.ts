/** Two searches never test one number at once. The second puts it in a job that only waits for the first one's. */
import { bitsOf, type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import type { Grid } from '../../core/context.js';
import { bitsIn, formedOf, kindredCodes } from '../../core/forms.js';
import { groupBy, idsOf } from '../../core/lists.js';
import { array } from '../../core/sql.js';
import type { Tx } from '../../storage/index.js';
import { Account } from '../account/account.js';
import { withdrawJobs } from '../account/withdraw.js';
import { candidatesOf, type Packed } from '../rows/job.js';
import { IS_UNFINISHED, type RegionRow } from '../rows/region.js';
import { transact } from '../transition.js';

/** "OVER" in ASCII. */
const OVERLAP_LOCK = 0x4f564552;
/** A number's b^n has more bits than its region says, by the powers of its base in an index, or in a k of a power's. */
const MOST_MOVED_BITS = 28;

/**
 * Gives the id of the job in which another search has a candidate of this region, if one has. From here to its
 * commit, no other search that may share a number cuts a test.
 */
export async function rivalRule(
  tx: Tx,
  region: RegionRow,
): Promise<(candidate: Candidate) => string | undefined> {
  const { searchId, formCode, ks, kFrom, kTo, nFrom, nTo } = region;
  const formed = formedOf(region);
  const [least, most] = [
    bitsOf({ ...formed, n: nFrom }) - MOST_MOVED_BITS,
    bitsOf({ ...formed, n: nTo }) + MOST_MOVED_BITS,
  ];
  const near = await tx.$queryRaw<{ id: number }[]>`
    SELECT r.id FROM regions r JOIN searches s ON s.id = r.search_id
    WHERE s.id <> ${searchId} AND s.state IN ('running', 'paused') AND ${IS_UNFINISHED}
      AND r.form = ANY(${array('int', kindredCodes(formed))})
      AND ${bitsIn('r.n_from', 'r.form')} <= ${most} AND ${bitsIn('r.n_to', 'r.form')} >= ${least}
      AND (${ks === ''} OR r.ks = '' OR r.form <> ${formCode} OR (r.k_from <= ${kTo} AND r.k_to >= ${kFrom}))`;
  if (near.length === 0) return () => undefined;
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(${OVERLAP_LOCK}::int)`;
  // By search, since a region that was waiting may have been cut up and opened meanwhile.
  const jobs = await tx.$queryRaw<(Packed & { id: string })[]>`
    SELECT j.id::text, j.candidates, j.form AS "formCode" FROM jobs j JOIN searches s ON s.id = j.search_id
    WHERE s.id IN (SELECT search_id FROM regions WHERE id = ANY(${array('int', idsOf(near))}))
      AND kind = 'test' AND waits_for IS NULL AND ${bitsIn('j.n_from', 's.form')} <= ${most} AND j.bits >= ${least}`;
  const holders = new Map(
    jobs.flatMap((job) => candidatesOf(job).map((each) => [formatCandidate(each), job.id])),
  );
  return (candidate) => holders.get(formatCandidate(candidate));
}

/**
 * Takes apart the jobs that waited for one that is gone. Their cells are cut again, and mostly have a verdict by then.
 * A job that a pause keeps in the queue makes way for those that wait for it.
 */
export async function releaseWaitingJobs(grid: Grid): Promise<void> {
  const jobs = await grid.db.$queryRaw<{ id: string; regionId: number }[]>`
    SELECT DISTINCT COALESCE(rival.id, j.id)::text AS id, COALESCE(rival.region_id, j.region_id) AS "regionId"
    FROM jobs j LEFT JOIN jobs rival ON rival.id = j.waits_for LEFT JOIN searches s ON s.id = rival.search_id
    WHERE j.waits_for IS NOT NULL AND (rival.id IS NULL OR (rival.state = 'queued' AND s.state = 'paused'))`;
  for (const [regionId, some] of groupBy(jobs, (job) => job.regionId)) {
    await transact(grid, async (t) => {
      const account = await Account.lock(t, regionId);
      if (account.region.out === 0) return;
      const isIdle = { id: { in: idsOf(some) }, leases: { none: { state: 'active' as const } } };
      await withdrawJobs(t, account, () => () => 'ready', isIdle);
      await account.save();
      t.wake('plan', 'finish');
    });
  }
}
