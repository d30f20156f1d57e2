import { InputError } from '@prothgrid/shared/errors';
import { formOf, greatestN, nameOfIndices } from '@prothgrid/shared/numbers';
import {
  type KSet,
  type Range,
  type Region,
  sliceKs,
  subtractKs,
  uniteKs,
  widthOf,
} from '@prothgrid/shared/regions';
import { formatCount } from '@prothgrid/shared/units';

/** A region's bitmap travels with each of its sieve jobs; this keeps it to a megabyte. */
export const REGION_CELLS = 2 ** 23;

/** Sieving Cullen numbers costs by the survivor, so nothing is gained by a region that takes long to open. */
const CULLEN_HEIGHT = 2 ** 20;

/** With many k the sieve steps through some tens of n at once, so a thinner region would waste it. */
const LEAST_HEIGHT = 64;

/** The most values of n that a region of this range may span. `wanted` is how many its search has use for. */
export function regionHeight(range: Range, wanted = Infinity): number {
  const fitting = range.family === 'cullen' ? CULLEN_HEIGHT : Number(BigInt(REGION_CELLS) / widthOf(range));
  return Math.max(LEAST_HEIGHT, Math.min(fitting, wanted));
}

/**
 * Cuts the first region off a range. Regions grow with n, since sieving B parts costs √B times the whole,
 * but span at most a factor of 4 in n, so that one depth suits all of a region. `narrow` halves that for
 * searches that may stop early.
 */
export function splitRange(range: Range, narrow: boolean, height?: number): { head: Region; rest: Range[] } {
  const width = widthOf(range);
  const reach = narrow ? Math.max(LEAST_HEIGHT, 2 * range.nFrom) : Math.max(4096, 4 * range.nFrom);
  const tallest = regionHeight(range, height);
  // A sliver left at the end would cost a sieve of its own.
  const nTo = Math.min(range.nTo <= 1.25 * reach ? range.nTo : reach, range.nFrom + tallest - 1);
  const above: Range[] = nTo < range.nTo ? [{ ...range, nFrom: nTo + 1 }] : [];
  const columns = BigInt(Math.floor(REGION_CELLS / (nTo - range.nFrom + 1)));
  if (range.family === 'cullen' || width <= columns) return { head: { ...range, nTo }, rest: above };
  return {
    head: { ...range, nTo, ks: sliceKs(range.ks, 0n, columns) },
    rest: [{ ...range, nTo, ks: sliceKs(range.ks, columns, width) }, ...above],
  };
}

/** The largest regions that tile a range, lowest first. */
export function* regionsOf(range: Range): Generator<Region> {
  const uncut = [range];
  for (let next = uncut.shift(); next !== undefined; next = uncut.shift()) {
    const { head, rest } = splitRange(next, false);
    yield head;
    uncut.unshift(...rest);
  }
}

export interface Extension {
  readonly ks?: KSet | undefined;
  readonly nFrom?: number | undefined;
  readonly nTo?: number | undefined;
}

/** The wider range, and the rectangles that it adds to the old one. */
export function widen(range: Range, extension: Extension): { whole: Range; added: Range[] } {
  const nFrom = Math.min(range.nFrom, extension.nFrom ?? Infinity);
  const nTo = Math.max(range.nTo, extension.nTo ?? 0);
  if (nTo > greatestN(range))
    throw new InputError(
      `In base ${formOf(range).b} a search takes n up to ${formatCount(greatestN(range))}. Give a smaller n.`,
    );
  const added = [
    { ...range, nFrom, nTo: range.nFrom - 1 },
    { ...range, nFrom: range.nTo + 1, nTo },
  ].filter((part) => part.nFrom <= part.nTo);
  if (extension.ks === undefined) return { whole: { ...range, nFrom, nTo }, added };
  if (range.family === 'cullen')
    throw new InputError(`A ${nameOfIndices(formOf(range))} search has no k. Extend it with n alone.`);
  const whole = { ...range, nFrom, nTo, ks: uniteKs(range.ks, extension.ks) };
  const ks = subtractKs(extension.ks, range.ks);
  return { whole, added: ks.length > 0 ? [...added, { ...whole, ks }] : added };
}
