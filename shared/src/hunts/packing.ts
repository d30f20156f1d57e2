// A list of survivors as it is stored and sent: a version, and then the count of cells before each survivor since the
// last, seven bits to a byte from the lowest, with the top bit set on all but the last byte of each.
import { present } from '../errors/index.js';
import { BUCKET_CELLS, forEachSurvivor, type Survivors } from './survivors.js';

const VERSION = 1;
const MORE = 0x80;
/** A long list is read in parts of so many cells, which die young. */
const CELLS_IN_A_PART = 8192;

export interface PackedList {
  readonly count: number;
  readonly packed: Uint8Array<ArrayBuffer>;
}

/** Visits ascending cells. */
type Walk = (visit: (cell: number) => void) => void;

function bytesOf(gap: number): number {
  return gap < MORE ? 1 : 1 + bytesOf(Math.floor(gap / MORE));
}

function forEachGap(walk: Walk, visit: (gap: number) => void): void {
  let next = 0;
  walk((cell) => {
    visit(cell - next);
    next = cell + 1;
  });
}

function packInto(packed: Uint8Array<ArrayBuffer>, walk: Walk): Uint8Array<ArrayBuffer> {
  let at = 0;
  packed[at++] = VERSION;
  forEachGap(walk, (gap) => {
    for (; gap >= MORE; gap = Math.floor(gap / MORE)) packed[at++] = MORE + (gap % MORE);
    packed[at++] = gap;
  });
  return packed.subarray(0, at);
}

function pack(walk: Walk): Uint8Array<ArrayBuffer> {
  let length = 1;
  forEachGap(walk, (gap) => (length += bytesOf(gap)));
  return packInto(new Uint8Array(length), walk);
}

export function packSurvivors(survivors: Survivors): Uint8Array<ArrayBuffer> {
  return pack((visit) => forEachSurvivor(survivors, visit));
}

/** `cells` ascend. */
export function packCells(cells: readonly number[]): Uint8Array<ArrayBuffer> {
  return pack((visit) => cells.forEach((cell) => visit(cell)));
}

/** The cells of a list, some thousands at a time. Throws a `RangeError` unless it is a whole list for a line of so many cells. */
export function* partsOfPacked(packed: Uint8Array, lineCells: number): Generator<number[]> {
  if (packed[0] !== VERSION) throw new RangeError(`Expected a list of survivors of version ${VERSION}.`);
  if (present(packed.at(-1)) >= MORE) throw new RangeError('A list of survivors is cut short.');
  for (let [at, cell] = [1, 0]; at < packed.length;) {
    const part: number[] = [];
    while (at < packed.length && part.length < CELLS_IN_A_PART) {
      for (let scale = 1, byte = MORE; byte >= MORE; scale *= MORE) {
        byte = present(packed[at++]);
        cell += scale * (byte % MORE);
      }
      if (!(cell < lineCells)) throw new RangeError('A survivor lies past the end of its line.');
      part.push(cell++);
    }
    yield part;
  }
}

/** Throws as `partsOfPacked` does. */
export function unpackSurvivors(packed: Uint8Array, lineCells: number): Survivors {
  let count = 0;
  for (let at = 1; at < packed.length; at++) if (present(packed[at]) < MORE) count++;
  const starts = new Uint32Array(Math.ceil(lineCells / BUCKET_CELLS) + 1).fill(count);
  const lows = new Uint16Array(count);
  let [place, bucket] = [0, 0];
  for (const part of partsOfPacked(packed, lineCells)) {
    for (const cell of part) {
      while (bucket * BUCKET_CELLS <= cell) starts[bucket++] = place;
      lows[place++] = cell % BUCKET_CELLS;
    }
  }
  return { starts, lows };
}

/** Takes those of `cells` that a list has out of it, in its own memory: two gaps joined never take more bytes than both. */
export function removeCells(
  packed: Uint8Array<ArrayBuffer>,
  lineCells: number,
  cells: readonly number[],
): PackedList & { removed: Set<number> } {
  const unwanted = cells.toSorted((a, b) => a - b);
  const removed = new Set<number>();
  const parts = partsOfPacked(packed, lineCells);
  let [count, next] = [0, 0];
  // The version is read before it is written over.
  let part = parts.next();
  const kept = packInto(packed, (visit) => {
    for (; !part.done; part = parts.next()) {
      for (const cell of part.value) {
        while ((unwanted[next] ?? Infinity) < cell) next++;
        if (unwanted[next] === cell) removed.add(cell);
        else visit(cell);
      }
      count += part.value.length;
    }
  });
  return { packed: kept, count: count - removed.size, removed };
}
