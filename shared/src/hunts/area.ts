// A rectangle of odd k and n, and its blocks: the units in which divisors are hunted, summed and sampled.
import { type Line, lineOf, partOf } from './line.js';

/** Both bounds of k are odd, and all four count. */
export interface Area {
  readonly kFrom: bigint;
  readonly kTo: bigint;
  readonly nFrom: number;
  readonly nTo: number;
}

/** Its odd k. Past 2^53 the count is rounded. */
export function widthOfArea({ kFrom, kTo }: Pick<Area, 'kFrom' | 'kTo'>): number {
  return Number((kTo - kFrom) / 2n + 1n);
}

export function sizeOfArea(area: Area): number {
  return widthOfArea(area) * (area.nTo - area.nFrom + 1);
}

export function countBlocks(area: Area, blockCells: number): number {
  return Math.ceil(widthOfArea(area) / blockCells) * (area.nTo - area.nFrom + 1);
}

/** Blocks are numbered from 0, by n and then by k. Each has `blockCells` k, but the last of its n. */
export function blockOf(area: Area, blockCells: number, index: number): Line {
  const inARow = Math.ceil(widthOfArea(area) / blockCells);
  const row = lineOf('divisors', area.nFrom + Math.floor(index / inARow), area.kFrom, area.kTo);
  return partOf(row, (index % inARow) * blockCells, blockCells);
}
