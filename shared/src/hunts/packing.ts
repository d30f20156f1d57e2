// A list of survivors as it is stored and sent: a version, and then the count of cells before each survivor since the
// last, seven bits to a byte from the lowest, with the top bit set on all but the last byte of each.
import { present } from '../errors/index.js';
import { BUCKET_CELLS, forEachSurvivor, type Survivors } from './survivors.js';

const VERSION = 1;
const MORE = 0x80;

function bytesOf(gap: number): number {
  return gap < MORE ? 1 : 1 + bytesOf(Math.floor(gap / MORE));
}

function forEachGap(survivors: Survivors, visit: (gap: number) => void): void {
  let next = 0;
  forEachSurvivor(survivors, (cell) => {
    visit(cell - next);
    next = cell + 1;
  });
}

export function packSurvivors(survivors: Survivors): Uint8Array<ArrayBuffer> {
  let length = 1;
  forEachGap(survivors, (gap) => (length += bytesOf(gap)));
  const packed = new Uint8Array(length);
  let at = 0;
  packed[at++] = VERSION;
  forEachGap(survivors, (gap) => {
    for (; gap >= MORE; gap = Math.floor(gap / MORE)) packed[at++] = MORE + (gap % MORE);
    packed[at++] = gap;
  });
  return packed;
}

/** Throws a `RangeError` unless it is a whole list for a line of so many cells. */
export function unpackSurvivors(packed: Uint8Array, cells: number): Survivors {
  if (packed[0] !== VERSION) throw new RangeError(`Expected a list of survivors of version ${VERSION}.`);
  if (present(packed.at(-1)) >= MORE) throw new RangeError('A list of survivors is cut short.');
  let count = 0;
  for (let at = 1; at < packed.length; at++) if (present(packed[at]) < MORE) count++;
  const starts = new Uint32Array(Math.ceil(cells / BUCKET_CELLS) + 1).fill(count);
  const lows = new Uint16Array(count);
  for (let [at, place, bucket, cell] = [1, 0, 0, 0]; place < count; place++, cell++) {
    for (let [scale, byte] = [1, MORE]; byte >= MORE; scale *= MORE) {
      byte = present(packed[at++]);
      cell += scale * (byte % MORE);
    }
    if (!(cell < cells)) throw new RangeError('A survivor lies past the end of its line.');
    while (bucket * BUCKET_CELLS <= cell) starts[bucket++] = place;
    lows[place] = cell % BUCKET_CELLS;
  }
  return { starts, lows };
}
