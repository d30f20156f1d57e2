import type { CallOptions, CheckpointOptions, SieveRequest, TestRequest } from '@prothgrid/engine/pool';
import { fromBase64 } from '@prothgrid/shared/bytes';
import { present } from '@prothgrid/shared/errors';
import { describeForm, formatCandidate, formedOfJson } from '@prothgrid/shared/numbers';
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
import type { Calculator } from '../ports/index.js';
import { hashOfProofs } from './results.js';

export interface Performed {
  readonly result: JobResult;
  readonly proofs: Uint8Array[];
}

export type PerformOptions = CallOptions &
  Pick<TestRequest, 'checkpoint' | 'primeProofs' | 'disk' | 'team' | 'onUnderTest' | 'handOver'>;

function sieveRequestOf(job: SieveJob): SieveRequest {
  return {
    region: regionOfJob(job),
    survivors: unpackBitmap(fromBase64(job.survivors)),
    from: BigInt(job.from),
    to: BigInt(job.to),
  };
}

function testRequestOf(job: TestJob): TestRequest {
  return { candidates: candidatesOfJob(job), proofs: job.proofs };
}

async function sieve(engine: Calculator, job: SieveJob, options: PerformOptions): Promise<Performed> {
  const { cells, primes } = await engine.sieve({ ...options, ...sieveRequestOf(job) });
  const factors = Array.from(cells.subarray(0, MAX_JOB_FACTORS), (cell, index): [number, string] => [
    cell,
    `${present(primes[index])}`,
  ]);
  return { result: { kind: 'sieve', factors }, proofs: [] };
}

async function test(engine: Calculator, job: TestJob, options: PerformOptions): Promise<Performed> {
  const tested = await engine.test({ ...options, ...testRequestOf(job) });
  const outcomes = tested.outcomes.map((outcome, index) => {
    const proofBytes = tested.proofs[index]?.length;
    return proofBytes === undefined ? outcome : { ...outcome, proofBytes };
  });
  const proofs = tested.proofs.filter((proof) => proof !== undefined);
  return { result: { kind: 'test', outcomes, errors: tested.errors, sha256: hashOfProofs(proofs) }, proofs };
}

/** Does a job, from its checkpoint if it has one. */
export function perform(engine: Calculator, job: Job, options: PerformOptions = {}): Promise<Performed> {
  return job.kind === 'sieve' ? sieve(engine, job, options) : test(engine, job, options);
}

/** How far a job's checkpoint has come; undefined if it has none. */
export async function savedFraction(
  engine: Calculator,
  job: Job,
  checkpoint: CheckpointOptions,
): Promise<number | undefined> {
  return engine.savedFraction({
    ...(job.kind === 'sieve' ? sieveRequestOf(job) : testRequestOf(job)),
    checkpoint,
  });
}

/** A job in a few words: "testing 3*2^50001+1 and 63 more". */
export function describeJob(job: Job): string {
  if (job.kind === 'sieve') {
    const { form } = formedOfJson(job);
    const what = form === undefined ? '' : `${describeForm(form)}, `;
    return `sieving ${what}n = ${job.region.nFrom}..${job.region.nTo} to p = ${formatCount(BigInt(job.to))}`;
  }
  const [first = { k: 1n, n: 1 }] = candidatesOfJob(job);
  const more = job.candidates.length > 1 ? ` and ${job.candidates.length - 1} more` : '';
  return `testing ${formatCandidate(first)}${more}`;
}
