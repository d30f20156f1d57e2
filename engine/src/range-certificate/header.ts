import { type Candidate, MAX_K, MAX_N } from '@prothgrid/shared/numbers';
import { formatRange, intersectKs, type Range } from '@prothgrid/shared/regions';
import { type ByteReader, ByteWriter, Invalid } from './bytes.js';

/** What a certificate sets out to show. */
export interface Header {
  readonly ranges: readonly Range[];
  /** For some k, the n of a prime past which that k is not searched. */
  readonly firstPrimes: ReadonlyMap<bigint, number>;
  readonly sieveFile: string | undefined;
}

const MAX_RANGES = 1024;
const MAX_RUNS = 2 ** 20;
const MAX_FIRST_PRIMES = 2 ** 20;
/** Ranges × (runs of k + first primes): what checking a header can cost before any entry has paid for it. */
const MAX_HEADER_WORK = 2 ** 24;
export const MAX_NAME_BYTES = 4096;

export function encodeHeader({ ranges, firstPrimes, sieveFile }: Header): Uint8Array {
  const writer = new ByteWriter().number(ranges.length);
  for (const range of ranges) {
    // A range with no runs of k is one of Cullen indices.
    const ks = range.family === 'cullen' ? [] : range.ks;
    writer.number(range.nFrom).number(range.nTo).number(ks.length);
    for (const { from, to } of ks) writer.bigint(from).bigint(to);
  }
  writer.number(firstPrimes.size);
  for (const [k, n] of firstPrimes) writer.bigint(k).number(n);
  return writer.bytes(Buffer.from(sieveFile ?? '')).take();
}

export function decodeHeader(reader: ByteReader): Header {
  const ranges = reader.list('ranges', MAX_RANGES, () => decodeRange(reader));
  const primes = reader.list('first primes', MAX_FIRST_PRIMES, () => readCandidate(reader));
  const name = Buffer.from(reader.bytes("the sieve file's name", MAX_NAME_BYTES)).toString();
  reader.end('the header');

  const firstPrimes = new Map(primes.map(({ k, n }) => [k, n]));
  if (firstPrimes.size < primes.length) throw new Invalid('a k has two first primes');
  const runs = ranges.reduce((count, range) => count + (range.family === 'proth' ? range.ks.length : 0), 0);
  if (ranges.length * (runs + primes.length) > MAX_HEADER_WORK)
    throw new Invalid('the header is too intricate');
  ranges.forEach((range, index) => {
    const other = ranges.slice(0, index).find((earlier) => overlap(earlier, range));
    if (other !== undefined) throw new Invalid(`the ranges ${nameOf(other)} and ${nameOf(range)} overlap`);
  });
  return { ranges, firstPrimes, sieveFile: name === '' ? undefined : name };
}

/** As the command line takes it, shortened if it would fill the screen. */
export function nameOf(range: Range): string {
  const text = formatRange(range);
  return text.length <= 200 ? text : `${text.slice(0, 140)}…${text.slice(-50)}`;
}

export function readCandidate(reader: ByteReader): Candidate {
  return { k: readK(reader, 1n), n: reader.number('an n', 1, MAX_N) };
}

function readK(reader: ByteReader, least: bigint): bigint {
  const k = reader.bigint('a k', least, MAX_K);
  if (k % 2n === 0n) throw new Invalid(`k = ${k} is even`);
  return k;
}

function decodeRange(reader: ByteReader): Range {
  const nFrom = reader.number('the first n', 1, MAX_N);
  const nTo = reader.number('the last n', nFrom, MAX_N);
  let least = 1n;
  const ks = reader.list('runs of k', MAX_RUNS, () => {
    const from = readK(reader, least);
    const to = readK(reader, from);
    least = to + 2n;
    return { from, to };
  });
  return ks.length === 0 ? { family: 'cullen', nFrom, nTo } : { family: 'proth', ks, nFrom, nTo };
}

function overlap(a: Range, b: Range): boolean {
  if (a.family !== b.family || a.nTo < b.nFrom || b.nTo < a.nFrom) return false;
  return a.family === 'cullen' || b.family === 'cullen' || intersectKs(a.ks, b.ks).length > 0;
}
