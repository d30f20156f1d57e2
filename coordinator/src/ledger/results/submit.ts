import { randomUUID } from 'node:crypto';
import type { JobResult } from '@prothgrid/shared/protocol';
import type { Grid } from '../../core/context.js';
import type { LeaseKey } from '../../core/news.js';
import { table } from '../../core/sql.js';
import type { CheckKind, Job, LeaseState } from '../../generated/client.js';
import { claimsPrime } from '../../policy/checks.js';
import type { ResultOffer } from '../queues.js';
import { lockJobs, restateJobs } from '../rows/job.js';
import { leaseTable, nameOfLease, type Taker } from '../rows/lease.js';
import { roomForResults } from '../rows/terms.js';
import { transact } from '../transition.js';

/** What a worker was asked to do. */
export interface Assignment extends Pick<Job, 'kind' | 'searchId' | 'candidates' | 'formCode'> {
  /** Null, like the other two, if the job was never its own. */
  readonly state: LeaseState | null;
  readonly proofs: boolean | null;
  readonly buildId: number | null;
  /** Whether it has built on a milestone that was thrown out. */
  readonly misled: boolean | null;
  /** Whether a stranger has as many results waiting as it may. A lease that is active has its place among them. */
  readonly mustWait: boolean;
}

/** By `nameOfLease`. A job that is gone is left out. */
export async function readAssignments(
  { db, settings }: Grid,
  leases: readonly LeaseKey[],
): Promise<Map<string, Assignment>> {
  const rows = await db.$queryRaw<(Assignment & LeaseKey)[]>`
    SELECT h.job_id::text AS "jobId", h.worker_id AS "workerId", j.kind::text, j.search_id AS "searchId", j.candidates,
      j.form AS "formCode", l.state::text, l.proofs, l.build_id AS "buildId", l.misled,
      CASE WHEN l.state IN ('silent', 'ended')
        THEN (SELECT NOT trusted AND ${roomForResults(settings.maxLeases)} <= 0 FROM volunteers v WHERE id = l.volunteer_id)
        ELSE false END AS "mustWait"
    FROM ${leaseTable(leases)} JOIN jobs j ON j.id = h.job_id
      LEFT JOIN leases l ON l.job_id = h.job_id AND l.worker_id = h.worker_id`;
  return new Map(rows.map((row) => [nameOfLease(row), row]));
}

export interface NewResult extends LeaseKey, Taker {
  /** The version that computed it. */
  readonly buildId: number;
  readonly body: JobResult;
  readonly checkKind: CheckKind;
  readonly bundle?: { readonly key: string; readonly sha256: string } | undefined;
}

/**
 * Stores results for the verifiers, and says of each whether it was wanted. One is not if its job has been settled
 * or answered meanwhile, or its volunteer or version shut out.
 *
 * A result's turn is the count of its search's results that wait already, so no search's backlog holds up
 * another's. Among bare claims, those of the volunteers with the most credit go first.
 */
export function submitResults(grid: Grid, results: readonly NewResult[]): Promise<boolean[]> {
  const numbered = results.map((result) => ({ ...result, id: randomUUID() }));
  const given = table('g', numbered, {
    id: ['uuid', ({ id }) => id],
    job_id: ['uuid', ({ jobId }) => jobId],
    worker_id: ['int', ({ workerId }) => workerId],
    build_id: ['int', ({ buildId }) => buildId],
    body: ['text', ({ body }) => JSON.stringify(body)],
    check_kind: ['text', ({ checkKind }) => checkKind],
    claims_prime: ['bool', ({ body }) => claimsPrime(body)],
    bundle_key: ['text', ({ bundle }) => bundle?.key],
    sha256: ['text', ({ bundle }) => bundle?.sha256],
  });
  const jobIds = results.map(({ jobId }) => jobId);
  return transact(grid, async (t) => {
    await lockJobs(t, jobIds);
    const stored = await t.tx.$queryRaw<ResultOffer[]>`
      WITH given AS (SELECT * FROM ${given}), sealed AS (
        UPDATE bundles SET sha256 = given.sha256 FROM given WHERE key = bundle_key
      ), answered AS (
        UPDATE leases l SET state = 'submitted', progress = 1 FROM given g, volunteers v, builds b
        WHERE l.job_id = g.job_id AND l.worker_id = g.worker_id AND l.state <> 'submitted' AND NOT l.misled
          AND v.id = l.volunteer_id AND v.state = 'active' AND b.id = g.build_id AND NOT b.refused
        RETURNING g.*, l.volunteer_id, v.credit, COALESCE(l.inherited, 0) AS inherited
      ), backlog AS (
        SELECT search_id, count(*) AS results FROM results JOIN jobs ON jobs.id = job_id GROUP BY search_id
      )
      INSERT INTO results (inherited, id, job_id, worker_id, volunteer_id, build_id, body, bundle_key, claims_prime, check_kind, turn,
        created_tick)
      SELECT inherited, a.id, job_id, worker_id, volunteer_id, build_id, body::jsonb, bundle_key, claims_prime, check_kind::"CheckKind",
        CASE check_kind WHEN 'rationed' THEN -ln(1 + credit) ELSE COALESCE(backlog.results, 0) END, ${t.now}
      FROM answered a JOIN jobs j ON j.id = job_id LEFT JOIN backlog ON backlog.search_id IS NOT DISTINCT FROM j.search_id
      RETURNING id::text, check_kind::text AS "checkKind", turn`;
    await restateJobs(t, jobIds);
    t.resultOffers.push(...stored);
    if (results.some(({ body }) => claimsPrime(body))) t.wake('claimed');
    const storedIds = new Set(stored.map(({ id }) => id));
    return numbered.map(({ id }) => storedIds.has(id));
  });
}
