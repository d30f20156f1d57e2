import { randomUUID } from 'node:crypto';
import { bitsOf, type Candidate, formCode } from '@prothgrid/shared/numbers';
import type { JobResult } from '@prothgrid/shared/protocol';
import { formedOf } from '../../core/forms.js';
import type { LeaseKey } from '../../core/news.js';
import { array, table } from '../../core/sql.js';
import { type Job, Prisma } from '../../generated/client.js';
import { type Batch, sizeClassOf } from '../../policy/sizing.js';
import { MOST_ATTEMPTS } from '../../policy/terms.js';
import { AGAIN, type JobOffer } from '../queues.js';
import type { Transition } from '../transition.js';

const CANDIDATE_BYTES = 12;

export type NewJob = Pick<
  Job,
  | 'id'
  | 'kind'
  | 'searchId'
  | 'regionId'
  | 'sizeClass'
  | 'seconds'
  | 'memory'
  | 'nFrom'
  | 'nTo'
  | 'count'
  | 'formCode'
  | 'bits'
> &
  Partial<Pick<Job, 'candidates' | 'pFrom' | 'pTo' | 'proofs' | 'reservationId' | 'stretchId'>> & {
    readonly waitsFor?: string | undefined;
  };

/** For a row of `jobs j LEFT JOIN searches s`. Jobs of a paused search wait; those that settle doubts have none. */
export const WANTS_A_WORKER = Prisma.sql`(j.offered AND (s.id IS NULL OR s.state = 'running'))`;

/** The columns of a `JobOffer`, from `jobs j`. */
export const OFFER_COLUMNS = Prisma.sql`j.id::text, j.kind::text, j.size_class AS "sizeClass", j.search_id AS "searchId"`;

/** The columns in which a test job keeps its candidates, which are all of one form. */
export const PACKED = { candidates: true, formCode: true } as const;
export type Packed = Pick<Job, keyof typeof PACKED>;

export function candidatesOf(job: Packed): Candidate[] {
  const { candidates } = job;
  if (candidates === null) return [];
  const view = new DataView(candidates.buffer, candidates.byteOffset, candidates.byteLength);
  const formed = formedOf(job);
  return Array.from({ length: candidates.length / CANDIDATE_BYTES }, (_, index) => ({
    k: view.getBigUint64(index * CANDIDATE_BYTES, true),
    n: view.getUint32(index * CANDIDATE_BYTES + 8, true),
    ...formed,
  }));
}

/** The numbers of a job that a result calls prime. */
export function claimedPrimesOf({ job, body }: { job: Packed; body: JobResult }): Candidate[] {
  return candidatesOf(job).filter((_, at) => body.kind === 'test' && body.outcomes[at]?.kind === 'prime');
}

/** Ids are random, so that a result from before a restored backup never meets another job of its name. */
export function testJobOf({ candidates, seconds, memory }: Batch): NewJob & Packed {
  const view = new DataView(new ArrayBuffer(candidates.length * CANDIDATE_BYTES));
  candidates.forEach(({ k, n }, index) => {
    view.setBigUint64(index * CANDIDATE_BYTES, k, true);
    view.setUint32(index * CANDIDATE_BYTES + 8, n, true);
  });
  return {
    id: randomUUID(),
    kind: 'test',
    searchId: null,
    regionId: null,
    sizeClass: sizeClassOf(seconds),
    seconds,
    memory,
    nFrom: candidates[0]?.n ?? 0,
    nTo: candidates.at(-1)?.n ?? 0,
    formCode: formCode(candidates[0] ?? {}),
    bits: Math.max(0, ...candidates.map(bitsOf)),
    count: candidates.length,
    candidates: new Uint8Array(view.buffer),
  };
}

export async function insertJobs(t: Transition, jobs: readonly NewJob[]): Promise<void> {
  if (jobs.length === 0) return;
  const isOffered = (job: NewJob): boolean => (job.waitsFor ?? job.reservationId) === undefined;
  const rows = table('j', jobs, {
    id: ['uuid', (job) => job.id],
    kind: ['text', (job) => job.kind],
    search_id: ['int', (job) => job.searchId],
    region_id: ['int', (job) => job.regionId],
    stretch_id: ['int', (job) => job.stretchId],
    size_class: ['int', (job) => job.sizeClass],
    seconds: ['float8', (job) => job.seconds],
    memory: ['float8', (job) => job.memory],
    n_from: ['int', (job) => job.nFrom],
    n_to: ['int', (job) => job.nTo],
    form: ['int', (job) => job.formCode],
    bits: ['int', (job) => job.bits],
    count: ['int', (job) => job.count],
    candidates: ['bytea', (job) => job.candidates],
    p_from: ['bigint', (job) => job.pFrom],
    p_to: ['bigint', (job) => job.pTo],
    proofs: ['bool', (job) => job.proofs ?? false],
    waits_for: ['uuid', (job) => job.waitsFor],
    reservation_id: ['int', (job) => job.reservationId],
    offered: ['bool', isOffered],
  });
  const columns = Prisma.sql`id, search_id, region_id, stretch_id, size_class, seconds, memory, n_from, n_to, form, bits, count,
    candidates, p_from, p_to, proofs, waits_for, reservation_id, offered`;
  await t.tx.$executeRaw`
    INSERT INTO jobs (kind, state, created_tick, ${columns})
    SELECT kind::"JobKind", (CASE WHEN offered THEN 'queued' ELSE 'out' END)::"JobState", ${t.now}, ${columns}
    FROM ${rows}`;
  t.jobOffers.push(...jobs.filter(isOffered));
}

/** Whoever changes a job's leases or results takes its lock first, and so sees what others did to them. */
export async function lockJobs({ tx }: Transition, ids: readonly string[]): Promise<void> {
  await tx.$executeRaw`SELECT FROM jobs WHERE id = ANY(${array('uuid', ids)}) ORDER BY id FOR NO KEY UPDATE`;
}

/** For a row of `jobs j`: a worker, a verifier or the holder of a block has it, or it waits for another search's job. */
export const IS_OUT = Prisma.sql`(j.waits_for IS NOT NULL OR j.checked < j.reached
  OR (j.reservation_id IS NOT NULL AND EXISTS (SELECT FROM reservations WHERE id = j.reservation_id AND state = 'open'))
  OR EXISTS (SELECT FROM leases WHERE job_id = j.id AND state = 'active')
  OR EXISTS (SELECT FROM results WHERE job_id = j.id))`;

/**
 * The one place that says what state a locked job is in. If it is not out, it is
 * queued, or set aside. A race for it goes on until a result is in that is worth waiting for, or it is to be handed over.
 */
export async function restateJobs(t: Transition, ids: readonly string[]): Promise<void> {
  if (ids.length === 0) return;
  const changed = await t.tx.$queryRaw<(JobOffer & Pick<Job, 'state'>)[]>`
    WITH next AS (
      SELECT id, (CASE
          WHEN ${IS_OUT} THEN 'out'
          WHEN attempts >= ${MOST_ATTEMPTS} THEN 'failed'
          ELSE 'queued' END)::"JobState" AS state,
        state = 'out' AND offered
          AND (checked = reached OR EXISTS (SELECT FROM leases WHERE job_id = j.id AND state = 'active'))
          AND NOT EXISTS (SELECT FROM results WHERE job_id = j.id AND check_kind <> 'rationed') AS raced
      FROM jobs j WHERE id = ANY(${array('uuid', ids)})
    )
    UPDATE jobs j SET state = next.state, offered = next.state = 'queued' OR (next.state = 'out' AND next.raced),
      race_tick = CASE WHEN next.state = 'out' THEN COALESCE(j.race_tick, ${t.now}) END
    FROM next WHERE j.id = next.id AND (j.state <> next.state OR (j.state = 'out' AND j.offered AND NOT next.raced))
    RETURNING ${OFFER_COLUMNS}, j.state::text`;
  for (const job of changed) {
    if (job.state === 'queued') t.jobOffers.push({ ...job, priority: AGAIN });
    if (job.state === 'failed') t.wake('ended');
  }
}

/** Counts a failure against locked jobs. They must be restated. */
export async function noteFailure(
  { tx }: Transition,
  ids: readonly string[],
  lastError: string,
): Promise<void> {
  await tx.job.updateMany({
    where: { id: { in: [...ids] } },
    data: { attempts: { increment: 1 }, lastError },
  });
}

/** Deletes locked jobs with their leases and results, and tells whoever still works on them to stop. */
export async function deleteJobs(t: Transition, ids: readonly string[]): Promise<void> {
  if (ids.length === 0) return;
  const jobs = array('uuid', ids);
  const leases = await t.tx.$queryRaw<LeaseKey[]>`
    WITH gone AS (DELETE FROM jobs WHERE id = ANY(${jobs}))
    SELECT job_id::text AS "jobId", worker_id AS "workerId" FROM leases
    WHERE job_id = ANY(${jobs}) AND state IN ('active', 'silent')`;
  t.recalled.push(...leases);
}
