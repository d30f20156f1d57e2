import { present } from '@prothgrid/shared/errors';
import { formJson } from '@prothgrid/shared/numbers';
import type { Job } from '@prothgrid/shared/protocol';
import type { Grid } from '../../core/context.js';
import { formedOf } from '../../core/forms.js';
import type { OpenJob } from '../../ledger/jobs/offers.js';
import { candidatesOf } from '../../ledger/rows/job.js';
import { chainFor } from '../../policy/hand-over.js';
import type { Applicant } from './applicant.js';
import { readStretchContents } from './hunt-messages.js';

/** Gives the message for a job. Undefined for a sieve job whose region has moved on, and which is gone with it. */
export type MessageWriter = (job: OpenJob, worker: Pick<Applicant, 'trusted' | 'can'>) => Job | undefined;

/** Reads what the messages for these jobs need: each region's bitmap, once. */
export async function messageWriter(grid: Grid, jobs: readonly OpenJob[]): Promise<MessageWriter> {
  const { db, settings } = grid;
  const stretches = await readStretchContents(grid, jobs);
  const ids = [
    ...new Set(jobs.flatMap(({ kind, regionId }) => (kind === 'sieve' ? [present(regionId)] : []))),
  ];
  const rows =
    ids.length === 0
      ? []
      : await db.region.findMany({
          where: { id: { in: ids }, survivors: { not: null } },
          select: { id: true, ks: true, nFrom: true, nTo: true, survivors: true },
        });
  const regions = new Map(
    rows.map(({ id, ks, nFrom, nTo, survivors }) => [
      id,
      {
        region: { k: ks === '' ? undefined : ks, nFrom, nTo },
        survivors: Buffer.from(present(survivors)).toString('base64'),
      },
    ]),
  );
  return (job, { trusted, can }) => {
    const head = {
      id: job.id,
      search: job.searchId ?? undefined,
      ...formJson(formedOf(job)),
      seconds: job.seconds,
      memory: job.memory,
      deadlineSeconds: job.deadlineMs / 1000,
    };
    if (job.kind === 'test') {
      const candidates = candidatesOf(job);
      const cut = can.handOver === true ? chainFor(job, candidates, settings.handoverSeconds) : undefined;
      const chain = cut && { pieces: cut.pieces, squarings: cut.squarings, done: job.checked };
      // A trusted worker's word is worth no more than the milestones that it was given.
      const proofs = job.proofs || !trusted || chain !== undefined;
      return { ...head, kind: 'test', proofs, chain, candidates: candidates.map(({ k, n }) => [`${k}`, n]) };
    }
    const stretch = job.stretchId === null ? undefined : stretches.get(job.stretchId);
    if (job.kind === 'divisors') return stretch?.kind === 'divisors' ? { ...head, ...stretch } : undefined;
    const primes = { from: `${present(job.pFrom)}`, to: `${present(job.pTo)}` };
    if (job.kind === 'pairs')
      return stretch?.kind === 'pairs' ? { ...head, ...stretch, ...primes } : undefined;
    const region = regions.get(present(job.regionId));
    return region && { ...head, kind: 'sieve', ...region, ...primes };
  };
}
