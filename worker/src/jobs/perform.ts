import { createHash } from 'node:crypto';
import type { CallOptions, CheckpointOptions, Engine } from '@prothgrid/engine/pool';
import { present } from '@prothgrid/shared/errors';
import { formatCandidate } from '@prothgrid/shared/numbers';
import {
  candidatesOfJob,
  type Job,
  type JobResult,
  MAX_JOB_FACTORS,
  regionOfJob,
  type SieveJob,
  type TestJob,
  unpackBitmap,
} from '@prothgrid/shared/protocol';
import { formatCount } from '@prothgrid/shared/units';

export interface Performed {
  readonly result: JobResult;
  readonly proofs: Uint8Array[];
}

export interface PerformOptions extends CallOptions {
  readonly checkpoint?: CheckpointOptions;
}

async function sieve(engine: Engine, job: SieveJob, options: PerformOptions): Promise<Performed> {
  const survivors = unpackBitmap(Buffer.from(job.survivors, 'base64'));
  const { cells, primes } = await engine.sieve({
    ...options,
    region: regionOfJob(job),
    survivors,
    from: BigInt(job.from),
    to: BigInt(job.to),
  });
  const factors = Array.from(cells.subarray(0, MAX_JOB_FACTORS), (cell, index): [number, string] => [
    cell,
    `${present(primes[index])}`,
  ]);
  return { result: { kind: 'sieve', factors }, proofs: [] };
}

async function test(engine: Engine, job: TestJob, options: PerformOptions): Promise<Performed> {
  const tested = await engine.test({ ...options, candidates: candidatesOfJob(job), proofs: job.proofs });
  const outcomes = tested.outcomes.map((outcome, index) =>
    outcome.kind === 'residue' ? { ...outcome, proofBytes: tested.proofs[index]?.length } : outcome,
  );
  const proofs = tested.proofs.filter((proof) => proof !== undefined);
  const sha256 =
    proofs.length > 0
      ? proofs.reduce((hash, proof) => hash.update(proof), createHash('sha256')).digest('hex')
      : undefined;
  return { result: { kind: 'test', outcomes, errors: tested.errors, sha256 }, proofs };
}

/** Does a job, from its checkpoint if it has one. */
export function perform(engine: Engine, job: Job, options: PerformOptions = {}): Promise<Performed> {
  return job.kind === 'sieve' ? sieve(engine, job, options) : test(engine, job, options);
}

/** A job in a few words: "testing 3*2^50001+1 and 63 more". */
export function describeJob(job: Job): string {
  if (job.kind === 'sieve')
    return `sieving n = ${job.region.nFrom}..${job.region.nTo} to p = ${formatCount(BigInt(job.to))}`;
  const [k = '1', n = 1] = job.candidates[0] ?? [];
  const more = job.candidates.length > 1 ? ` and ${job.candidates.length - 1} more` : '';
  return `testing ${formatCandidate({ k: BigInt(k), n })}${more}`;
}
