import { setImmediate } from 'node:timers/promises';
import { type Factors, sieveRegion } from '@prothgrid/kernel/sieve';
import {
  type Bitmap,
  countCandidates,
  countCells,
  emptyBitmap,
  hasCell,
  type Range,
  removeCell,
} from '@prothgrid/shared/regions';
import { algebraicCells, primesBetween } from '@prothgrid/shared/sieving';
import { type Block, piecesOf } from './blocks.js';

/** Primes up to this divide most cells, so they go over a block in pieces: its factors would not fit in memory. */
const DENSE_LIMIT = 2n ** 16n - 1n;
const DENSE_CELLS = 2 ** 23;
/** A slice of p takes this long, unless setting it up would then take too great a share. */
const SLICE_MILLISECONDS = 250;
const SET_UPS_IN_A_SLICE = 10;
const LEAST_SPAN = 64;
const MOST_GROWTH = 4;
/** A slice should find no more factors than this in one block. */
const SLICE_FACTORS = 2 ** 21;

export interface FoundFactors {
  readonly region: Range;
  readonly factors: Factors;
}

export interface SieveRunOptions {
  readonly from: bigint;
  readonly to: bigint;
  readonly threads: number;
  /** Whether to remove numbers that have an algebraic factor. */
  readonly algebraic: boolean;
  /** The run ends early, though never before the primes below 2^16: they cost less than listing what they remove. */
  readonly signal?: AbortSignal | undefined;
  /** Awaited before the cells are removed, so that no removal outlives the record of its factor. */
  readonly onFactors?: ((found: FoundFactors) => Promise<void>) | undefined;
  /** `fraction` counts the dense primes and the later ones apart. The blocks may be read meanwhile. */
  readonly onProgress?: ((stage: 'dense' | 'sparse', fraction: number) => Promise<void> | void) | undefined;
}

/** Sieves blocks in place, in slices of p, so that at any moment all of them have reached a known depth. */
export class SieveRun {
  readonly candidates: number;
  survivors: number;
  /** Removed for an algebraic factor. */
  algebraic = 0;
  /** Every prime from `from` up to this has been tried on every survivor. */
  reached: bigint;

  readonly #blocks: readonly Block[];
  readonly #options: SieveRunOptions;

  constructor(blocks: readonly Block[], options: SieveRunOptions) {
    this.#blocks = blocks;
    this.#options = options;
    this.candidates = this.survivors = blocks.reduce((sum, { members }) => sum + countCells(members), 0);
    this.reached = options.from - 1n;
  }

  get isComplete(): boolean {
    return this.reached >= this.#options.to;
  }

  async run(): Promise<void> {
    if (!this.isComplete && this.reached < DENSE_LIMIT) await this.#sieveDense();
    if (this.#options.algebraic) this.#removeAlgebraic();
    await this.#sieveSparse();
  }

  async #sieveDense(): Promise<void> {
    const to = least(this.#options.to, DENSE_LIMIT);
    const total = this.#blocks.reduce((sum, { region }) => sum + Number(countCandidates(region)), 0);
    let done = 0;
    for (const { region, members } of this.#blocks) {
      let start = 0;
      for (const piece of piecesOf(region, DENSE_CELLS)) {
        const cells = Number(countCandidates(piece));
        const removed = await this.#sieve({ region: piece, members: bitsOf(members, start, cells) }, to);
        for (const cell of removed) removeCell(members, start + cell);
        start += cells;
        await this.#options.onProgress?.('dense', (done += cells) / total);
      }
    }
    this.reached = to;
  }

  #removeAlgebraic(): void {
    for (const { region, members } of this.#blocks) {
      for (const cell of algebraicCells(region)) {
        if (!hasCell(members, cell)) continue;
        removeCell(members, cell);
        this.algebraic++;
        this.survivors--;
      }
    }
  }

  async #sieveSparse(): Promise<void> {
    const { to, signal, onProgress } = this.#options;
    const start = this.reached;
    let setUp = Infinity;
    for (let span = LEAST_SPAN; !this.isComplete && this.survivors > 0;) {
      const end = least(to, this.reached + BigInt(span));
      const began = performance.now();
      for (const block of this.#blocks) {
        if (signal?.aborted) return;
        for (const cell of await this.#sieve(block, end)) removeCell(block.members, cell);
      }
      const elapsed = performance.now() - began;
      this.reached = end;
      setUp = Math.min(setUp, elapsed);
      const p = Number(end);
      const growth = Math.max(SLICE_MILLISECONDS, SET_UPS_IN_A_SLICE * setUp) / elapsed;
      const byTime = span * Math.min(MOST_GROWTH, growth);
      const byFactors = (SLICE_FACTORS * this.#blocks.length * p * Math.log(p)) / this.survivors;
      span = Math.ceil(Math.max(LEAST_SPAN, Math.min(byTime, byFactors)));
      await onProgress?.('sparse', primesBetween(start, end) / primesBetween(start, to));
    }
    // With no survivor left, the remaining primes have nothing to divide.
    if (!this.isComplete) this.reached = to;
  }

  /** Tries the primes past the depth, up to `to`, and gives the cells that the caller must remove. */
  async #sieve({ region, members }: Block, to: bigint): Promise<Uint32Array> {
    const { threads, onFactors } = this.#options;
    const factors = sieveRegion(region, members, this.reached + 1n, to, { threads });
    if (factors.cells.length > 0) await onFactors?.({ region, factors });
    await setImmediate();
    this.survivors -= factors.cells.length;
    return factors.cells;
  }
}

function least(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}

/** A bitmap of `count` cells from `start` on. */
function bitsOf(bitmap: Bitmap, start: number, count: number): Bitmap {
  const bits = emptyBitmap(count);
  const [first, shift] = [start >>> 3, start & 7];
  for (let at = 0; at < bits.length; at++) {
    bits[at] = ((bitmap[first + at] ?? 0) | ((bitmap[first + at + 1] ?? 0) << 8)) >> shift;
  }
  for (let cell = count; cell % 8 !== 0; cell++) removeCell(bits, cell);
  return bits;
}
