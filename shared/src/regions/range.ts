import { type Candidate, cullenCandidate, cullenIndexOf } from '../numbers/index.js';
import { Columns } from './columns.js';
import { countKs, formatKs, indexOfK, type KSet } from './ks.js';

/** Some k × an interval of n, or an interval of Cullen indices. Bounds are inclusive. */
export type Range =
  | { readonly family: 'proth'; readonly ks: KSet; readonly nFrom: number; readonly nTo: number }
  | { readonly family: 'cullen'; readonly nFrom: number; readonly nTo: number };

/**
 * A range of at most `MAX_REGION_CELLS` candidates. Each has a **cell**: its position when they are
 * ordered by n, then by k.
 */
export type Region = Range;

export const MAX_REGION_CELLS = 2 ** 24;

/** The small sieve takes every prime up to this. What it removes is found again on demand, not stored. */
export const SMALL_SIEVE_LIMIT = 2n ** 20n;

/** The count of candidates for each n. */
export function widthOf(range: Range): bigint {
  return range.family === 'cullen' ? 1n : countKs(range.ks);
}

export function countCandidates(range: Range): bigint {
  return widthOf(range) * BigInt(range.nTo - range.nFrom + 1);
}

/** The candidate's position in the range, or undefined if it lies outside. */
export function positionOf(range: Range, candidate: Candidate): bigint | undefined {
  const n = range.family === 'cullen' ? cullenIndexOf(candidate) : candidate.n;
  if (n === undefined || n < range.nFrom || n > range.nTo) return undefined;
  const column = range.family === 'cullen' ? 0n : indexOfK(range.ks, candidate.k);
  return column === undefined ? undefined : BigInt(n - range.nFrom) * widthOf(range) + column;
}

/** A function from a cell of the region to its candidate. */
export function cellReader(region: Region): (cell: number) => Candidate {
  if (region.family === 'cullen') return (cell) => cullenCandidate(region.nFrom + cell);
  const columns = new Columns(region.ks);
  return (cell) => ({
    k: columns.kAt(cell % columns.count),
    n: region.nFrom + Math.floor(cell / columns.count),
  });
}

/** As the command line takes it: `--k 3..99 --n 1..5000`. */
export function formatRange(range: Range): string {
  const columns = range.family === 'cullen' ? '--cullen' : `--k ${formatKs(range.ks)}`;
  return `${columns} --n ${range.nFrom}..${range.nTo}`;
}
