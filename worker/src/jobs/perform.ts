import type {
  CallOptions,
  CheckpointOptions,
  DivisorsRequest,
  Factors,
  PairsRequest,
  SieveRequest,
  TestRequest,
} from '@prothgrid/engine/pool';
import { fromBase64 } from '@prothgrid/shared/bytes';
import { present } from '@prothgrid/shared/errors';
import { blockOf } from '@prothgrid/shared/hunts';
import {
  candidatesOfJob,
  type DivisorsJob,
  formatChecksum,
  type Job,
  type JobResult,
  MAX_JOB_FACTORS,
  type PairsJob,
  regionOfJob,
  type SieveJob,
  type TestJob,
  unpackBitmap,
} from '@prothgrid/shared/protocol';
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

function pairsRequestOf({ line, survivors, from, to }: PairsJob): PairsRequest {
  return {
    line: { ...line, firstK: BigInt(line.firstK) },
    survivors: fromBase64(survivors),
    from: BigInt(from),
    to: BigInt(to),
  };
}

function divisorsRequestOf({ area, blockCells, depth, bases }: DivisorsJob): DivisorsRequest {
  return {
    area: { ...area, kFrom: BigInt(area.kFrom), kTo: BigInt(area.kTo) },
    blockCells,
    depth: BigInt(depth),
    bases,
  };
}

function withFactors(kind: 'sieve' | 'pairs', { cells, primes }: Factors): Performed {
  const factors = Array.from(cells.subarray(0, MAX_JOB_FACTORS), (cell, index): [number, string] => [
    cell,
    `${present(primes[index])}`,
  ]);
  return { result: { kind, factors }, proofs: [] };
}

async function hunt(engine: Calculator, job: DivisorsJob, options: PerformOptions): Promise<Performed> {
  const request = divisorsRequestOf(job);
  const hunted = await engine.huntDivisors({ ...options, ...request });
  const blocks = hunted.map(({ survivors, checksum }): [number, string] => [
    survivors,
    formatChecksum(checksum),
  ]);
  const hits = hunted.flatMap((block, index) =>
    block.hits.map((k): [string, number] => [`${k}`, blockOf(request.area, job.blockCells, index).n]),
  );
  return { result: { kind: 'divisors', blocks, hits }, proofs: [] };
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
export async function perform(
  engine: Calculator,
  job: Job,
  options: PerformOptions = {},
): Promise<Performed> {
  if (job.kind === 'sieve')
    return withFactors(job.kind, await engine.sieve({ ...options, ...sieveRequestOf(job) }));
  if (job.kind === 'pairs')
    return withFactors(job.kind, await engine.sievePairs({ ...options, ...pairsRequestOf(job) }));
  return job.kind === 'divisors' ? hunt(engine, job, options) : test(engine, job, options);
}

function requestOf(job: Job): SieveRequest | PairsRequest | DivisorsRequest | TestRequest {
  if (job.kind === 'sieve') return sieveRequestOf(job);
  if (job.kind === 'pairs') return pairsRequestOf(job);
  return job.kind === 'divisors' ? divisorsRequestOf(job) : testRequestOf(job);
}

/** How far a job's checkpoint has come; undefined if it has none. */
export async function savedFraction(
  engine: Calculator,
  job: Job,
  checkpoint: CheckpointOptions,
): Promise<number | undefined> {
  return engine.savedFraction({ ...requestOf(job), checkpoint });
}
