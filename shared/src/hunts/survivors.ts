// A sparse set of a line's cells, at two bytes each. The cells are cut into buckets of 2^16, so the lists of
// neighbouring slices join with no change to their entries.
import { present } from '../errors/index.js';
import { HALF, halvesOf } from './halves.js';
import { type Line, stepOf } from './line.js';

export const BUCKET_CELLS = 2 ** 16;

export interface Survivors {
  /** For each bucket, the place in `lows` of its first survivor; and then the count of them all. */
  readonly starts: Uint32Array;
  /** Each survivor's cell within its bucket, ascending. */
  readonly lows: Uint16Array;
}

/** Visits the survivors at the places from `first` up to, but not with, `end`. */
export function forEachSurvivor(
  { starts, lows }: Survivors,
  visit: (cell: number, place: number) => void,
  first = 0,
  end = lows.length,
): void {
  for (let place = first, bucket = bucketAt(starts, first); place < end; place++) {
    while (present(starts[bucket + 1]) <= place) bucket++;
    visit(bucket * BUCKET_CELLS + present(lows[place]), place);
  }
}

/** The least index from `low` to `high` whose value is at least `least`, or else `high`. */
function firstFrom(values: ArrayLike<number>, low: number, high: number, least: number): number {
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (present(values[middle]) < least) low = middle + 1;
    else high = middle;
  }
  return low;
}

const bucketAt = (starts: Uint32Array, place: number): number =>
  firstFrom(starts, 0, starts.length, place + 1) - 1;

/** A cell's place in the list, if it survives. */
export function placeOf({ starts, lows }: Survivors, cell: number): number | undefined {
  const bucket = Math.floor(cell / BUCKET_CELLS);
  const end = starts[bucket + 1];
  if (end === undefined) return undefined;
  const place = firstFrom(lows, present(starts[bucket]), end, cell % BUCKET_CELLS);
  return place < end && lows[place] === cell % BUCKET_CELLS ? place : undefined;
}

/** `cells` ascend, and lie on a line of `lineCells`. */
export function survivorsOf(cells: readonly number[], lineCells: number): Survivors {
  const starts = Uint32Array.from({ length: Math.ceil(lineCells / BUCKET_CELLS) + 1 }, (_, bucket) =>
    firstFrom(cells, 0, cells.length, bucket * BUCKET_CELLS),
  );
  return { starts, lows: Uint16Array.from(cells, (cell) => cell % BUCKET_CELLS) };
}

/** The k at the places from `first` up to `end`. */
export function ksOf(
  line: Line,
  survivors: Survivors,
  first = 0,
  end = survivors.lows.length,
): BigUint64Array {
  const ks = new BigUint64Array(end - first);
  const halves = halvesOf(ks);
  const step = Number(stepOf(line.hunt));
  const [low, high] = [Number(line.firstK % BigInt(HALF)), Number(line.firstK / BigInt(HALF))];
  const write = (cell: number, place: number): void => {
    const sum = low + step * cell;
    halves[2 * (place - first)] = sum;
    halves[2 * (place - first) + 1] = high + Math.floor(sum / HALF);
  };
  forEachSurvivor(survivors, write, first, end);
  return ks;
}

/** One list for slices that follow each other. Each but the last must have a whole number of buckets. */
export function joinSurvivors(slices: readonly Survivors[]): Survivors {
  const starts = new Uint32Array(slices.reduce((total, slice) => total + slice.starts.length - 1, 1));
  const count = slices.reduce((total, slice) => total + slice.lows.length, 0);
  if (count >= 2 ** 32) throw new RangeError('Expected fewer than 2^32 survivors in one list.');
  const lows = new Uint16Array(count);
  let [bucket, place] = [0, 0];
  for (const slice of slices) {
    lows.set(slice.lows, place);
    for (const start of slice.starts.subarray(1)) starts[++bucket] = place + start;
    place += slice.lows.length;
  }
  return { starts, lows };
}

/** The list without those places, which ascend. With `into`, the list's own `lows`, it takes their memory. */
export function withoutPlaces(
  { starts, lows }: Survivors,
  places: Uint32Array,
  into?: Uint16Array,
): Survivors {
  const count = lows.length - places.length;
  const kept = into?.subarray(0, count) ?? new Uint16Array(count);
  let [read, written] = [0, 0];
  for (const place of places) {
    if (place < read || place >= lows.length) throw new RangeError('Expected ascending places in the list.');
    while (read < place) kept[written++] = present(lows[read++]);
    read++;
  }
  kept.set(lows.subarray(read), written);
  return { starts: starts.map((start) => start - firstFrom(places, 0, places.length, start)), lows: kept };
}
