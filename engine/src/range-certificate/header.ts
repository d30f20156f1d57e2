import {
  type Candidate,
  type Form,
  type Formed,
  formOf,
  greatestN,
  hasProthForm,
  MAX_BASE,
  MAX_K,
  PROTH,
  withForm,
} from '@prothgrid/shared/numbers';
import { formatRange, intersectKs, type Range } from '@prothgrid/shared/regions';
import { type ByteReader, ByteWriter, Invalid } from './bytes.js';
import type { Version } from './frames.js';

/** What a certificate sets out to show. Its ranges and first primes are all written in its form. */
export interface Header extends Formed {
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

export function versionOf(header: Header): Version {
  return hasProthForm(header) ? 1 : 2;
}

export function encodeHeader(header: Header): Uint8Array {
  const { ranges, firstPrimes, sieveFile } = header;
  const { b, c } = formOf(header);
  const writer = new ByteWriter();
  if (versionOf(header) === 2) writer.number(b).number(c === 1 ? 0 : 1);
  writer.number(ranges.length);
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

export function decodeHeader(reader: ByteReader, version: Version): Header {
  const form = version === 1 ? PROTH : readForm(reader);
  const ranges = reader.list('ranges', MAX_RANGES, () => decodeRange(reader, form));
  const primes = reader.list('first primes', MAX_FIRST_PRIMES, () => readKAndN(reader, form));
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
  return { ranges, firstPrimes, sieveFile: name === '' ? undefined : name, ...withForm(form) };
}

/** As the command line takes it, shortened if it would fill the screen. */
export function nameOf(range: Range): string {
  const text = formatRange(range);
  return text.length <= 200 ? text : `${text.slice(0, 140)}…${text.slice(-50)}`;
}

function readForm(reader: ByteReader): Form {
  const form: Form = {
    b: reader.number('the base', 2, MAX_BASE),
    c: reader.number('the sign', 0, 1) === 0 ? 1 : -1,
  };
  if (hasProthForm({ form })) throw new Invalid('a certificate of k*2^n+1 must have version 1');
  return form;
}

/** It is a candidate if the base is no perfect power. */
export function readKAndN(reader: ByteReader, form: Form): Candidate {
  return { k: readK(reader, 1n, form), n: reader.number('an n', 1, greatestN({ form })), ...withForm(form) };
}

function readK(reader: ByteReader, least: bigint, { b }: Form): bigint {
  const k = reader.bigint('a k', least, MAX_K);
  if (k % BigInt(b) === 0n) throw new Invalid(`k = ${k} is ${b === 2 ? 'even' : `a multiple of ${b}`}`);
  return k;
}

function decodeRange(reader: ByteReader, form: Form): Range {
  const nFrom = reader.number('the first n', 1, greatestN({ form }));
  const bounds = { nFrom, nTo: reader.number('the last n', nFrom, greatestN({ form })), ...withForm(form) };
  let least = 1n;
  const ks = reader.list('runs of k', MAX_RUNS, () => {
    const from = readK(reader, least, form);
    const to = readK(reader, from, form);
    least = to + (form.b === 2 ? 2n : 1n);
    return form.b === 2 ? { from, to } : { from, to, base: BigInt(form.b) };
  });
  return ks.length === 0 ? { family: 'cullen', ...bounds } : { family: 'proth', ks, ...bounds };
}

function overlap(a: Range, b: Range): boolean {
  if (a.family !== b.family || a.nTo < b.nFrom || b.nTo < a.nFrom) return false;
  return a.family === 'cullen' || b.family === 'cullen' || intersectKs(a.ks, b.ks).length > 0;
}
