import { Inflate } from 'fflate';
import { joined } from '../bytes/index.js';
import { low64Of } from '../certificates/residue.js';
import { type Candidate, formedOfJson } from '../numbers/index.js';
import { type Bitmap, MAX_REGION_CELLS, readKs, type Region } from '../regions/index.js';
import type { SieveJob, TestJob } from './coordinator-messages.js';
import type { JobResult } from './worker-messages.js';

const MOST_BITMAP_BYTES = MAX_REGION_CELLS / 8;
/** DEFLATE grows a thousandfold at most, so a bitmap that is too large is refused before it takes much memory. */
const INFLATED_AT_ONCE = 2 ** 16;

/** A sieve job's survivors, from raw DEFLATE. */
export function unpackBitmap(packed: Uint8Array): Bitmap {
  if (packed.length === 0) throw new RangeError('Expected a packed bitmap, but it is empty.');
  const parts: Uint8Array[] = [];
  let bytes = 0;
  const inflate = new Inflate((part) => {
    if ((bytes += part.length) > MOST_BITMAP_BYTES)
      throw new RangeError(`A bitmap has more than ${MOST_BITMAP_BYTES} bytes.`);
    parts.push(part);
  });
  for (let at = 0; at < packed.length; at += INFLATED_AT_ONCE)
    inflate.push(packed.subarray(at, at + INFLATED_AT_ONCE), at + INFLATED_AT_ONCE >= packed.length);
  return joined(parts);
}

export function regionOfJob(job: SieveJob): Region {
  const { k, nFrom, nTo } = job.region;
  const bounds = { nFrom, nTo, ...formedOfJson(job) };
  return k === undefined
    ? { family: 'cullen', ...bounds }
    : { family: 'proth', ks: readKs(k, job.b), ...bounds };
}

export function candidatesOfJob(job: TestJob): Candidate[] {
  const formed = formedOfJson(job);
  return job.candidates.map(([k, n]) => ({ k: BigInt(k), n, ...formed }));
}

/** A block's checksum as a result gives it. */
export function formatChecksum(checksum: bigint): string {
  return low64Of(checksum);
}

/** The length of each outcome's proof; 0 where it has none. */
export function proofLengthsOf(result: JobResult): number[] {
  if (result.kind !== 'test') return [];
  return result.outcomes.map((outcome) => (outcome.kind === 'composite' ? 0 : (outcome.proofBytes ?? 0)));
}

/** The count of bytes that follow a result. */
export function uploadBytesOf(result: JobResult): number {
  return proofLengthsOf(result).reduce((total, length) => total + length, 0);
}
