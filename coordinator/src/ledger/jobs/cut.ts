import { MAX_JOB_CANDIDATES } from '@prothgrid/shared/protocol';
import type { Grid } from '../../core/context.js';
import { decoded, type NumberKey } from '../../core/forms.js';
import { sumOf } from '../../core/lists.js';
import { candidateTable } from '../../core/sql.js';
import { OVERHEAD_SECONDS } from '../../policy/shares.js';
import { ONE_THREAD, type Strength } from '../../policy/sieve-plan.js';
import { Batch } from '../../policy/sizing.js';
import { Account } from '../account/account.js';
import { insertJobs, type NewJob, testJobOf } from '../rows/job.js';
import { CAN_BE_CUT } from '../rows/region.js';
import { transact, type Transition } from '../transition.js';
import { aimOf, cutSieveJobs } from './cut-sieve.js';
import { type Cut, cutTestJobs } from './cut-tests.js';

/** What a job costs its search, in its share of the grid. */
export function chargeFor({ kind, seconds, count, waitsFor }: NewJob): number {
  const work = waitsFor === undefined ? seconds : 0;
  return work + OVERHEAD_SECONDS.job + (kind === 'test' ? count * OVERHEAD_SECONDS.candidate : 0);
}

/** Where a region is both sieved and tested, the two take turns, and get equal time. */
async function cutRegion(t: Transition, account: Account, cut: Cut, strength: Strength): Promise<NewJob[]> {
  const { stage, sieveCut, sieveLead } = account.region;
  const sieveTarget = aimOf(account, strength);
  const isShared = stage === 'testing' && !account.search.sieveOnly;
  const jobs =
    isShared && (sieveCut === sieveTarget || sieveLead > 0)
      ? await cutTestJobs(t.tx, account, cut)
      : cutSieveJobs(account, sieveTarget, {
          leastSeconds: cut.seconds,
          most: cut.most,
          threads: strength.threads,
        });
  const lead = sieveLead + sumOf(jobs, (job) => (job.kind === 'sieve' ? job.seconds : -job.seconds));
  account.set({ sieveTarget, sieveLead: isShared && sieveCut < sieveTarget ? lead : 0 });
  return jobs;
}

/**
 * Cuts up to `most` jobs of about `seconds` from the lowest region of a running search that has work. Returns
 * whether it got on, which it may do without making a job.
 */
export function cutJobs(
  grid: Grid,
  searchId: number,
  seconds: number,
  most: number,
  strength = ONE_THREAD,
): Promise<boolean> {
  return transact(grid, async (t) => {
    const [next] = await t.tx.$queryRaw<{ id: number }[]>`
      SELECT r.id FROM regions r JOIN searches s ON s.id = r.search_id
      WHERE s.id = ${searchId} AND s.state = 'running' AND ${CAN_BE_CUT}
      ORDER BY r.n_from, r.k_from LIMIT 1 FOR NO KEY UPDATE OF r`;
    if (next === undefined) return false;
    const account = await Account.read(t, next.id);
    const jobs = await cutRegion(
      t,
      account,
      { seconds, most, handoverSeconds: grid.settings.handoverSeconds },
      strength,
    );
    await insertJobs(t, jobs);
    await account.save({
      seconds: OVERHEAD_SECONDS.cut + sumOf(jobs, chargeFor),
      sizeClass: jobs.at(-1)?.sizeClass,
    });
    return true;
  });
}

/** Makes up to `most` jobs of numbers in doubt. They want proofs, so that no doubt is settled on a worker's word. */
export function cutDoubtJobs(grid: Grid, seconds: number, most: number): Promise<boolean> {
  return transact(grid, async (t) => {
    // A job has one form, so each call takes the doubts of one.
    const rows = await t.tx.$queryRaw<NumberKey[]>`
      SELECT k, n, form AS "formCode" FROM doubts
      WHERE job_id IS NULL AND form = (SELECT form FROM doubts WHERE job_id IS NULL ORDER BY n, k LIMIT 1)
      ORDER BY n, k LIMIT ${MAX_JOB_CANDIDATES} FOR UPDATE SKIP LOCKED`;
    const doubts = rows.map(decoded);
    for (let [next, made] = [0, 0]; next < doubts.length && made < most; made++) {
      const batch = new Batch(seconds, grid.settings.handoverSeconds);
      for (const doubt of doubts.slice(next)) if (!batch.full) batch.add(doubt);
      next += batch.candidates.length;
      const job = { ...testJobOf(batch), proofs: true };
      await insertJobs(t, [job]);
      await t.tx.$executeRaw`
        UPDATE doubts SET job_id = ${job.id}::uuid FROM ${candidateTable(batch.candidates)}
        WHERE doubts.k = c.k AND doubts.n = c.n AND doubts.form = c.form`;
    }
    return doubts.length > 0;
  });
}
