import { type JobResult, jobResultSchema } from '@prothgrid/shared/protocol';
import type { Grid } from '../../core/context.js';
import { array, table } from '../../core/sql.js';
import type { Job, Result } from '../../generated/client.js';
import { CLAIM_MS } from '../../policy/terms.js';
import { offerResults } from '../queues.js';

/** A result that has waited this long unclaimed may have been lost by its queue. */
const OVERDUE_MS = 2000;
const MOST_OFFERED_AGAIN = 256;

/** A result, with all that a verifier needs to judge and settle it. */
export interface ClaimedResult extends Pick<
  Result,
  'id' | 'jobId' | 'workerId' | 'volunteerId' | 'buildId' | 'bundleKey' | 'checkKind' | 'inherited' | 'fault'
> {
  readonly body: JobResult;
  readonly bundleHash: string | null;
  readonly name: string;
  readonly trusted: boolean;
  readonly job: Pick<
    Job,
    | 'searchId'
    | 'regionId'
    | 'stretchId'
    | 'seconds'
    | 'count'
    | 'candidates'
    | 'formCode'
    | 'pFrom'
    | 'pTo'
    | 'proofs'
    | 'attempts'
  >;
}

/** Claims results for a verifier, less those that are gone or that another has. */
export async function claimResults({ db, clock }: Grid, ids: readonly string[]): Promise<ClaimedResult[]> {
  if (ids.length === 0) return [];
  const rows = await db.$queryRaw<(Omit<ClaimedResult, 'job'> & ClaimedResult['job'])[]>`
    WITH claimed AS (
      UPDATE results SET claim_tick = ${clock.now() + CLAIM_MS} WHERE id IN (
        SELECT id FROM results WHERE id = ANY(${array('uuid', ids)}) AND claim_tick <= ${clock.now()}
        FOR NO KEY UPDATE SKIP LOCKED) RETURNING *
    )
    SELECT r.id::text, r.job_id::text AS "jobId", r.worker_id AS "workerId", r.volunteer_id AS "volunteerId",
      r.build_id AS "buildId", r.bundle_key AS "bundleKey", r.check_kind::text AS "checkKind", r.body, r.inherited, r.fault,
      b.sha256 AS "bundleHash", v.name, v.trusted, j.search_id AS "searchId", j.region_id AS "regionId", j.stretch_id AS "stretchId", j.seconds,
      j.count, j.candidates, j.form AS "formCode", j.p_from AS "pFrom", j.p_to AS "pTo", j.proofs, j.attempts
    FROM claimed r JOIN jobs j ON j.id = r.job_id JOIN volunteers v ON v.id = r.volunteer_id
      LEFT JOIN bundles b ON b.key = r.bundle_key
    ORDER BY r.turn, r.created_tick`;
  return rows.map(
    ({
      searchId,
      regionId,
      stretchId,
      seconds,
      count,
      candidates,
      formCode,
      pFrom,
      pTo,
      proofs,
      attempts,
      ...result
    }) => ({
      ...result,
      body: jobResultSchema.parse(result.body),
      job: {
        searchId,
        regionId,
        stretchId,
        seconds,
        count,
        candidates,
        formCode,
        pFrom,
        pTo,
        proofs,
        attempts,
      },
    }),
  );
}

/** Returns the ids of those that still exist. The others have been discarded, or their jobs settled. */
export async function renewClaims({ db, clock }: Grid, ids: readonly string[]): Promise<Set<string>> {
  const results = array('uuid', ids);
  const standing = await db.$queryRaw<{ id: string }[]>`
    WITH renewed AS (
      UPDATE results SET claim_tick = ${clock.now() + CLAIM_MS}
      WHERE id IN (SELECT id FROM results WHERE id = ANY(${results}) FOR NO KEY UPDATE SKIP LOCKED)
    )
    SELECT id::text FROM results WHERE id = ANY(${results})`;
  return new Set(standing.map(({ id }) => id));
}

/** Notes how far a verifier has come with each of these results. */
export async function noteProgress({ db }: Grid, fractions: ReadonlyMap<string, number>): Promise<void> {
  if (fractions.size === 0) return;
  const given = table('g', [...fractions], {
    id: ['uuid', ([id]) => id],
    fraction: ['float8', ([, share]) => share],
  });
  await db.$executeRaw`
    UPDATE results r SET progress = g.fraction FROM ${given}
    WHERE r.id = g.id AND r.id IN (SELECT id FROM results WHERE claims_prime FOR NO KEY UPDATE SKIP LOCKED)`;
}

/** Leaves a result for any verifier to take. */
export async function giveUpClaim({ db }: Grid, id: string): Promise<void> {
  await db.result.updateMany({ where: { id }, data: { claimTick: 0 } });
}

/** Offers the oldest results that no verifier has: their ids were lost, or their claims have lapsed. */
export async function offerResultsAgain(grid: Grid): Promise<void> {
  const now = grid.clock.now();
  const results = await grid.db.result.findMany({
    where: { claimTick: { lte: now }, createdTick: { lt: now - OVERDUE_MS } },
    orderBy: [{ checkKind: 'asc' }, { createdTick: 'asc' }],
    select: { id: true, checkKind: true, turn: true },
    take: MOST_OFFERED_AGAIN,
  });
  await offerResults(grid, results);
}
