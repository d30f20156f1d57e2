import type { KSet } from '@prothgrid/shared/regions';
import type { CoveringSet } from '@prothgrid/shared/sieving';
import { type ByteReader, ByteWriter } from './bytes.js';

/** The next `width` values of a range's k. Their entries follow, by n and then by k. */
export interface Strip {
  readonly width: number;
  /** By column. A k with a covering set has no entries. */
  readonly coverings: ReadonlyMap<number, CoveringSet>;
}

export const MAX_STRIP_WIDTH = 2 ** 18;
const MAX_PERIOD = 2 ** 16;
const MAX_COVERING_PRIMES = 64;

export function encodeStrip({ width, coverings }: Strip): Uint8Array {
  const writer = new ByteWriter().number(width).number(coverings.size);
  for (const [column, { period, primes }] of coverings) {
    writer.number(column).number(period).number(primes.length);
    for (const prime of primes) writer.number(prime);
  }
  return writer.take();
}

export function decodeStrip(reader: ByteReader): Strip {
  const width = reader.number("a strip's width", 1, MAX_STRIP_WIDTH);
  let next = 0;
  const coverings = reader.list('covering sets', width, (): [number, CoveringSet] => {
    const column = reader.number("a covering set's column", next, width - 1);
    next = column + 1;
    const period = reader.number("a covering set's period", 1, MAX_PERIOD);
    const prime = (): number => reader.number('a covering prime', 3, Number.MAX_SAFE_INTEGER);
    return [column, { period, primes: reader.list('covering primes', MAX_COVERING_PRIMES, prime) }];
  });
  reader.end('a strip');
  return { width, coverings: new Map(coverings) };
}

/** A function that hands out the members of a set in order, up to so many at a time. */
export function kDispenser(ks: KSet): (count: number) => bigint[] {
  let run = 0;
  let next = ks[0]?.from ?? 0n;
  return (count) => {
    const taken: bigint[] = [];
    for (let current = ks[run]; current !== undefined && taken.length < count; current = ks[run]) {
      taken.push(next);
      next = next < current.to ? next + 2n : (ks[++run]?.from ?? 0n);
    }
    return taken;
  };
}
