import { table } from '../../core/sql.js';
import { STRIKE_DECAY } from '../../policy/strikes.js';
import type { Taker } from '../rows/lease.js';
import type { Transition } from '../transition.js';
import type { ClaimedResult } from './claim.js';

/** Strikes below this are forgotten. */
const LEAST_STRIKES = 0.01;
/** The count of a worker's errors stops here, short of its column's limit. */
const MOST_ERRORS = 1_000_000_000;
/** The span of one row of `activity`. */
export const ACTIVITY_SECONDS = 10;

export interface Earnings {
  readonly result: ClaimedResult;
  /** The part of the job's estimate that was earned. */
  readonly credit: number;
  readonly tests: number;
  readonly factors: number;
  /** What the workers that began it have earned. */
  readonly others?: readonly (Taker & { readonly credit: number })[];
}

/** Credits verified jobs, in the transition that counts them. */
export async function creditJobs(t: Transition, earnings: readonly Earnings[]): Promise<void> {
  const rows = earnings.flatMap(({ result, credit, tests, factors, others = [] }) => {
    const { job, body } = result;
    const errors = body.kind === 'test' ? body.errors : 0;
    const share = { searchId: job.searchId ?? 0, jobs: 0, seconds: 0, errors: 0, tests: 0, factors: 0 };
    const own = { ...share, ...result, jobs: 1, seconds: job.seconds, errors, credit, tests, factors };
    return [own, ...others.map((other) => ({ ...share, ...other }))];
  });
  const earned = table('e', rows, {
    volunteer_id: ['int', (row) => row.volunteerId],
    worker_id: ['int', (row) => row.workerId],
    search_id: ['int', (row) => row.searchId],
    jobs: ['int', (row) => row.jobs],
    seconds: ['float8', (row) => row.seconds],
    errors: ['int', (row) => row.errors],
    credit: ['float8', (row) => row.credit],
    tests: ['int', (row) => row.tests],
    factors: ['int', (row) => row.factors],
  });
  // Every other row here belongs to one of these volunteers or searches, so their locks put the writers in order.
  const volunteerIds = [...new Set(rows.map(({ volunteerId }) => volunteerId))];
  await t.tx.$executeRaw`
    SELECT FROM volunteers WHERE id IN (SELECT id FROM ${table('v', volunteerIds, { id: ['int', (id) => id] })})
    ORDER BY id FOR NO KEY UPDATE`;
  await t.tx.$executeRaw`
    WITH earned AS (SELECT * FROM ${earned}), totals AS (
      SELECT volunteer_id AS id, sum(jobs) AS jobs, sum(credit) AS credit, sum(tests) AS tests, sum(factors) AS factors
      FROM earned GROUP BY 1
    ), volunteer AS (
      UPDATE volunteers v SET credit = v.credit + e.credit, tests = v.tests + e.tests, factors = v.factors + e.factors,
        jobs = v.jobs + e.jobs,
        strikes = CASE WHEN strikes > ${LEAST_STRIKES} THEN strikes * power(${STRIKE_DECAY}::float8, e.jobs) ELSE 0 END
      FROM totals e WHERE v.id = e.id
    ), worker AS (
      UPDATE workers w SET jobs = w.jobs + e.jobs, errors = LEAST(w.errors + e.errors, ${MOST_ERRORS})
      FROM (SELECT worker_id AS id, sum(jobs) AS jobs, sum(errors) AS errors FROM earned GROUP BY 1) e WHERE w.id = e.id
    ), day AS (
      INSERT INTO volunteer_days AS d (volunteer_id, day, credit, tests, factors)
      SELECT id, (now() AT TIME ZONE 'UTC')::date, credit, tests, factors FROM totals
      ON CONFLICT (volunteer_id, day) DO UPDATE
        SET credit = d.credit + EXCLUDED.credit, tests = d.tests + EXCLUDED.tests, factors = d.factors + EXCLUDED.factors
    )
    INSERT INTO activity AS a (at, search_id, tests, factors, seconds)
    SELECT to_timestamp(floor(extract(epoch FROM now()) / ${ACTIVITY_SECONDS}::int) * ${ACTIVITY_SECONDS}::int), search_id,
      sum(tests), sum(factors), sum(seconds)
    FROM earned GROUP BY search_id
    ON CONFLICT (at, search_id) DO UPDATE
      SET tests = a.tests + EXCLUDED.tests, factors = a.factors + EXCLUDED.factors, seconds = a.seconds + EXCLUDED.seconds`;
  t.credited.push(...volunteerIds);
}
