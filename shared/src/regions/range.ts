import {
  type Candidate,
  candidateOf,
  cullenCandidate,
  cullenIndexOf,
  type Formed,
  formOf,
  rootOfBase,
  withForm,
  writtenIn,
} from '../numbers/index.js';
import { Columns } from './columns.js';
import { countKs, formatKs, indexOfK, type KSet } from './ks.js';

/**
 * Some k × an interval of n, or an interval of indices n·b^n + c. Bounds are inclusive. Its form, k and n are as
 * the operator wrote them. The base may be a perfect power, and its candidates are then those of `rootForm`.
 */
export type Range = Formed &
  (
    | { readonly family: 'proth'; readonly ks: KSet; readonly nFrom: number; readonly nTo: number }
    | { readonly family: 'cullen'; readonly nFrom: number; readonly nTo: number }
  );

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

/** The candidate's k and n as the range writes them, within its bounds or not. For an index, k is 0. */
export function placeOf(
  range: Pick<Range, 'family' | 'form'>,
  candidate: Candidate,
): { k: bigint; n: number } | undefined {
  if (range.family === 'proth') return writtenIn(formOf(range), candidate);
  const n = cullenIndexOf(candidate, formOf(range));
  return n === undefined ? undefined : { k: 0n, n };
}

/** The candidate's position in the range, or undefined if it lies outside. */
export function positionOf(range: Range, candidate: Candidate): bigint | undefined {
  const place = placeOf(range, candidate);
  if (place === undefined || place.n < range.nFrom || place.n > range.nTo) return undefined;
  const column = range.family === 'cullen' ? 0n : indexOfK(range.ks, place.k);
  return column === undefined ? undefined : BigInt(place.n - range.nFrom) * widthOf(range) + column;
}

/** A function from a cell of the region to its candidate. */
export function cellReader(region: Region): (cell: number) => Candidate {
  const form = formOf(region);
  if (region.family === 'cullen') return (cell) => cullenCandidate(region.nFrom + cell, form);
  const columns = new Columns(region.ks);
  const isPower = rootOfBase(form.b).power > 1;
  const formed = withForm(form);
  return (cell) => {
    const k = columns.kAt(cell % columns.count);
    const n = region.nFrom + Math.floor(cell / columns.count);
    return isPower ? candidateOf(k, n, form) : { k, n, ...formed };
  };
}

/** As the command line takes it: `--k 3..99 --n 1..5000`. */
export function formatRange(range: Range): string {
  const { b, c } = formOf(range);
  const indices = c === 1 ? '--cullen' : '--woodall';
  const columns =
    range.family === 'cullen' ? indices : `--k ${formatKs(range.ks)}${c === 1 ? '' : ' --minus'}`;
  return `${columns}${b === 2 ? '' : ` --base ${b}`} --n ${range.nFrom}..${range.nTo}`;
}
