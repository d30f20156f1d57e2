import { addCell, type Bitmap, emptyBitmap, type KRun, type KSet } from '../../regions/index.js';
import type { Pairs } from './pairs.js';

const MAX_PACKED_CELLS = 2 ** 23;

/** A box may have this many cells for each member. A deeply sieved k of low weight keeps one n in some thousands. */
const CELLS_PER_MEMBER = 4096;
/** A long file gets fewer cells for each member, so that its bitmaps stay near 256 MB. */
const TOTAL_CELLS = 2 ** 31;
/** A gap of this many empty cells across the middle of a box is worth a region of its own. */
const WIDE_GAP_CELLS = 2 ** 16;
/** With more k than this, small gaps between them are bridged: a run costs as much memory as `BRIDGE_CELLS` cells. */
const MANY_KS = 10_000;
const BRIDGE_CELLS = 1024;

/** The pairs `start` ≤ index < `end`, which are in order of k, then n. */
interface Slice {
  readonly start: number;
  readonly end: number;
}

interface Box extends Slice {
  readonly nFrom: number;
  readonly nTo: number;
  /** The count of distinct k. */
  readonly ks: number;
}

export interface FilledBox {
  readonly ks: KSet;
  readonly nFrom: number;
  readonly nTo: number;
  readonly members: Bitmap;
}

const heightOf = ({ nFrom, nTo }: Box): number => nTo - nFrom + 1;

/**
 * Covers sorted pairs with rectangles, by cutting their bounding box until each part is small and full enough.
 * Every cut is a straight line in k or in n, so no two rectangles share a cell.
 */
export class BoxCutter {
  private readonly cellsPerMember: number;
  private readonly bridging: boolean;

  constructor(private readonly pairs: Pairs) {
    this.cellsPerMember = Math.min(CELLS_PER_MEMBER, TOTAL_CELLS / pairs.count);
    this.bridging = this.boxOf({ start: 0, end: pairs.count }).ks > MANY_KS;
  }

  /** Yields undefined after each cut, so that the caller can let the event loop run. */
  *boxes(): Generator<FilledBox | undefined> {
    const waiting: Slice[] = this.pairs.count === 0 ? [] : [{ start: 0, end: this.pairs.count }];
    for (let slice; (slice = waiting.pop());) {
      const box = this.boxOf(slice);
      const parts = this.needsCutInN(box) ? this.cutInN(box) : this.cutInK(box);
      if (parts.length > 1) for (const part of parts) waiting.push(part);
      yield parts.length > 1 ? undefined : this.fill(box);
    }
  }

  private boxOf({ start, end }: Slice): Box {
    let [nFrom, nTo, ks] = [Infinity, 0, 0];
    for (let index = start; index < end; index++) {
      nFrom = Math.min(nFrom, this.pairs.n(index));
      nTo = Math.max(nTo, this.pairs.n(index));
      if (index === start || this.pairs.stepsFromPrevious(index) !== 0) ks++;
    }
    return { start, end, nFrom, nTo, ks };
  }

  private needsCutInN(box: Box): boolean {
    const height = heightOf(box);
    if (height > MAX_PACKED_CELLS || height * box.ks > this.cellsPerMember * (box.end - box.start))
      return true;
    const middle = (box.nFrom + box.nTo) >>> 1;
    let [below, above] = [box.nFrom, box.nTo];
    for (let index = box.start; index < box.end; index++) {
      const n = this.pairs.n(index);
      if (n <= middle) below = Math.max(below, n);
      else above = Math.min(above, n);
    }
    const gap = above - below - 1;
    return gap > height / 2 && gap * box.ks > WIDE_GAP_CELLS;
  }

  /** Near the middle; a tall box at a multiple of the greatest height, so that its bands come out full. */
  private cutInN(box: Box): Slice[] {
    const { start, end, nFrom, nTo } = box;
    const bands = Math.ceil(heightOf(box) / MAX_PACKED_CELLS);
    const bound = bands > 1 ? nFrom + (bands >> 1) * MAX_PACKED_CELLS - 1 : (nFrom + nTo) >>> 1;
    const middle = this.pairs.partition(start, end, bound);
    return [
      { start, end: middle },
      { start: middle, end },
    ];
  }

  /** Into as few parts as fit, each with all the n of its k: the sieve's cost favours regions that are wide in n. */
  private cutInK(box: Box): Slice[] {
    const parts: Slice[] = [];
    const height = heightOf(box);
    let [start, columns, nFrom, nTo] = [box.start, 0, Infinity, 0];
    for (let first = box.start, next; first < box.end; first = next) {
      for (next = first + 1; next < box.end && this.pairs.stepsFromPrevious(next) === 0;) next++;
      columns += first === start ? 1 : this.columnsTo(first, height);
      nFrom = Math.min(nFrom, this.pairs.n(first));
      nTo = Math.max(nTo, this.pairs.n(next - 1));
      if (columns * (nTo - nFrom + 1) <= MAX_PACKED_CELLS) continue;
      parts.push({ start, end: first });
      [start, columns, nFrom, nTo] = [first, 1, this.pairs.n(first), this.pairs.n(next - 1)];
    }
    return [...parts, { start, end: box.end }];
  }

  /** The columns that a pair lies to the right of the one before: 0, 1, or more where a gap is bridged. */
  private columnsTo(index: number, height: number): number {
    const steps = this.pairs.stepsFromPrevious(index);
    return steps === 0 || (this.bridging && (steps - 1) * height <= BRIDGE_CELLS) ? steps : 1;
  }

  private fill(box: Box): FilledBox {
    const { start, end, nFrom, nTo } = box;
    const height = heightOf(box);
    const ks: KRun[] = [];
    let [width, from] = [1, this.pairs.k(start)];
    for (let index = start + 1; index < end; index++) {
      const columns = this.columnsTo(index, height);
      width += columns;
      if (columns === this.pairs.stepsFromPrevious(index)) continue;
      ks.push({ from, to: this.pairs.k(index - 1) });
      from = this.pairs.k(index);
    }
    ks.push({ from, to: this.pairs.k(end - 1) });
    const members = emptyBitmap(width * height);
    for (let index = start, column = 0; index < end; index++) {
      if (index > start) column += this.columnsTo(index, height);
      addCell(members, (this.pairs.n(index) - nFrom) * width + column);
    }
    return { ks, nFrom, nTo, members };
  }
}
