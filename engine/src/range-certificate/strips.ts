import { kOfRun, type KSet } from '@prothgrid/shared/regions';
import type { CoveringSet } from '@prothgrid/shared/sieving';
import { type ByteReader, ByteWriter } from './bytes.js';
import type { Version } from './frames.js';

/** The next `width` values of a range's k. Their entries follow, by n and then by k. */
export interface Strip {
  readonly width: number;
  /** By column. A k with a covering set has no entries. */
  readonly coverings: ReadonlyMap<number, CoveringSet>;
}

export const MAX_STRIP_WIDTH = 2 ** 18;
const MAX_PERIOD = 2 ** 16;
const MAX_COVERING_PRIMES = 64;
const MAX_COVERING_EXPONENT = 7;

export function encodeStrip({ width, coverings }: Strip, version: Version): Uint8Array {
  const writer = new ByteWriter().number(width).number(coverings.size);
  for (const [column, { period, primes, algebraic = [] }] of coverings) {
    writer.number(column).number(period).number(primes.length);
    for (const prime of primes) writer.number(prime);
    if (version === 1) continue;
    writer.number(algebraic.length);
    for (const exponent of algebraic) writer.number(exponent);
  }
  return writer.take();
}

export function decodeStrip(reader: ByteReader, version: Version): Strip {
  const width = reader.number("a strip's width", 1, MAX_STRIP_WIDTH);
  let next = 0;
  const coverings = reader.list('covering sets', width, (): [number, CoveringSet] => {
    const column = reader.number("a covering set's column", next, width - 1);
    next = column + 1;
    const period = reader.number("a covering set's period", 1, MAX_PERIOD);
    const prime = (): number =>
      reader.number('a covering prime', version === 1 ? 3 : 2, Number.MAX_SAFE_INTEGER);
    const primes = reader.list('covering primes', MAX_COVERING_PRIMES, prime);
    const exponent = (): number => reader.number('a covering exponent', 2, MAX_COVERING_EXPONENT);
    const algebraic = version === 1 ? [] : reader.list('covering exponents', MAX_COVERING_EXPONENT, exponent);
    return [column, { period, primes, algebraic }];
  });
  reader.end('a strip');
  return { width, coverings: new Map(coverings) };
}

/** A function that hands out the members of a set in order, up to so many at a time. */
export function kDispenser(ks: KSet): (count: number) => bigint[] {
  let run = 0;
  let place = 0n;
  return (count) => {
    const taken: bigint[] = [];
    for (let current = ks[run]; current !== undefined && taken.length < count; current = ks[run]) {
      const k = kOfRun(current, place++);
      taken.push(k);
      if (k === current.to) [run, place] = [run + 1, 0n];
    }
    return taken;
  };
}
