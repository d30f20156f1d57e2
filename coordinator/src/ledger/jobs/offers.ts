import type { Grid } from '../../core/context.js';
import { type Coded } from '../../core/forms.js';
import { array } from '../../core/sql.js';
import { type Job, Prisma } from '../../generated/client.js';
import type { Lot } from '../../policy/matching.js';
import type { Stock } from '../../policy/shares.js';
import type { Demands } from '../../policy/terms.js';
import { type JobOffer, type JobSort, offerJobs } from '../queues.js';
import { OFFER_COLUMNS, WANTS_A_WORKER } from '../rows/job.js';
import { DEADLINE_MS } from '../rows/terms.js';

const MOST_OFFERED_AGAIN = 2000;
const JOBS = Prisma.sql`jobs j LEFT JOIN searches s ON s.id = j.search_id`;

/** Jobs that want a worker and are alike, with the demands of the easiest. */
export type Shelf = Stock & JobSort & Demands;

/** All the jobs that want a worker. Those that settle doubts come first, and then those of the least served search. */
export function readStock({ db }: Grid): Promise<Shelf[]> {
  return db.$queryRaw`
    SELECT j.search_id AS "searchId", j.kind::text, j.size_class AS "sizeClass", j.declined, j.form AS "formCode", count(*)::int,
      min(j.seconds) AS seconds, min(j.memory) AS memory, min(j.bits) AS bits,
      max(${DEADLINE_MS})::float8 AS "deadlineMs"
    FROM ${JOBS} WHERE ${WANTS_A_WORKER}
    GROUP BY 1, 2, 3, 4, 5 ORDER BY min(s.served) NULLS FIRST, min(j.created_tick)`;
}

export type OpenJob = Lot &
  JobOffer &
  Pick<
    Job,
    'regionId' | 'stretchId' | 'candidates' | 'pFrom' | 'pTo' | 'proofs' | 'declined' | 'reached' | 'checked'
  >;

/** The jobs behind ids from a queue, in their order, less those that no longer want a worker. */
export function readOpenJobs({ db, clock }: Grid, ids: readonly string[]): Promise<OpenJob[]> {
  return db.$queryRaw`
    SELECT ${OFFER_COLUMNS}, j.region_id AS "regionId", j.stretch_id AS "stretchId", j.candidates, j.p_from AS "pFrom", j.p_to AS "pTo", j.proofs,
      j.reached, j.checked, j.checked > 0 AND NOT j.declined AS "wantsHeir", j.declined, j.seconds, j.memory, j.bits,
      j.form AS "formCode", ${DEADLINE_MS}::float8 AS "deadlineMs",
      ARRAY(SELECT worker_id FROM leases WHERE job_id = j.id AND (state = 'active' OR barred_tick > ${clock.now()})
        UNION SELECT worker_id FROM results WHERE job_id = j.id) AS barred
    FROM ${JOBS} JOIN unnest(${array('uuid', ids)}) WITH ORDINALITY AS drawn(id, place) ON drawn.id = j.id
    WHERE ${WANTS_A_WORKER} ORDER BY place`;
}

/** Offers the waiting jobs again, for ids that a queue has lost. One that is still there keeps its place. */
export async function offerJobsAgain(
  grid: Grid,
  isWanted: (job: JobOffer) => boolean = () => true,
): Promise<void> {
  const jobs = await grid.db.$queryRaw<JobOffer[]>`
    SELECT ${OFFER_COLUMNS} FROM ${JOBS} WHERE ${WANTS_A_WORKER}
    ORDER BY row_number() OVER (PARTITION BY j.search_id, j.kind, j.size_class ORDER BY j.created_tick, j.n_from, j.p_from)
    LIMIT ${MOST_OFFERED_AGAIN}`;
  await offerJobs(grid, jobs.filter(isWanted));
}

async function decline({ db, news }: Grid, where: Prisma.Sql): Promise<void> {
  await db.$executeRaw`
    UPDATE jobs SET declined = true WHERE id IN (
      SELECT id FROM jobs WHERE offered AND NOT declined AND ${where} FOR NO KEY UPDATE SKIP LOCKED)`;
  news.publish({ wakes: ['plan'] });
}

/** Notes jobs that suit no connected worker, so that the planner cuts others beside them. */
export function declineJobs(grid: Grid, ids: readonly string[]): Promise<void> {
  return decline(grid, Prisma.sql`id = ANY(${array('uuid', ids)})`);
}

export function declineShelf(
  grid: Grid,
  { searchId, kind, sizeClass, formCode }: JobSort & Coded,
): Promise<void> {
  return decline(
    grid,
    Prisma.sql`COALESCE(search_id, 0) = ${searchId ?? 0} AND kind::text = ${kind} AND size_class = ${sizeClass}
      AND form = ${formCode}`,
  );
}
