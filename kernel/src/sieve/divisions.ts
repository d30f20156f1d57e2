// The arithmetic that confirms the small sieve's factors. It shares no code with the sieve.
import { present } from '@prothgrid/shared/errors';
import { formOf } from '@prothgrid/shared/numbers';
import { lengthOfRun, type Region, SMALL_SIEVE_LIMIT, widthOf } from '@prothgrid/shared/regions';

const LIMIT = Number(SMALL_SIEVE_LIMIT);
/** From here on, b^n makes a number greater than any p. */
const LARGE = LIMIT + 2;
const WORD = 2 ** 32;
/** A residue times 2 to this power is exact in a double. */
const LONGEST_SHIFT = 30;

/** A run of k in the columns from `start` up to `end`. The first is high · 2^32 + low. */
interface Run {
  readonly start: number;
  readonly end: number;
  readonly high: number;
  readonly low: number;
  /** How many k lie between the last multiple of b and the first. */
  readonly lead: number;
}

const NO_K: Run = { start: 0, end: 1, high: 0, low: 0, lead: 0 };

function runsOf(region: Region): Run[] {
  if (region.family === 'cullen') return [NO_K];
  let end = 0;
  return region.ks.map((run) => {
    const start = end;
    end += Number(lengthOfRun(run));
    const lead = Number(run.from % BigInt(formOf(region).b)) - 1;
    return { start, end, high: Number(run.from >> 32n), low: Number(run.from % BigInt(WORD)), lead };
  });
}

/** Trial divisions of a region's numbers, in doubles. The cells must come in ascending order. */
export class Divisions {
  readonly #isCullen: boolean;
  readonly #b: number;
  readonly #c: number;
  readonly #width: number;
  readonly #runs: readonly Run[];
  /** For each odd p, side by side: the n that it last met, and b^n mod p. Most powers are then one product. */
  readonly #powers = new Int32Array(LIMIT + 2);
  #n: number;
  /** b^n, or `LARGE` if that is less. */
  #smallPower = 1;
  #rowStart = 0;
  #runIndex = 0;
  /** The run of the last cell, and its bounds as cells of that row. */
  #run: Run;
  #runStart = 0;
  #runEnd = 0;

  constructor(region: Region) {
    this.#isCullen = region.family === 'cullen';
    ({ b: this.#b, c: this.#c } = formOf(region));
    for (let n = 0; n < region.nFrom && this.#smallPower < LARGE; n++) this.#raise();
    this.#width = Number(widthOf(region));
    this.#runs = runsOf(region);
    this.#run = this.#runs[0] ?? NO_K;
    this.#n = region.nFrom;
  }

  dividesProperly(p: number, cell: number): boolean {
    if (cell >= this.#runEnd) this.#moveTo(cell);
    const { high, low: first, lead } = this.#run;
    const b = this.#b;
    const place = cell - this.#runStart;
    const low = this.#isCullen
      ? this.#n
      : first + place + (b === 2 ? place : Math.floor((lead + place) / (b - 1)));
    if (p < 2 || p > LIMIT || (high === 0 && low * this.#smallPower + this.#c <= p)) return false;
    if ((p & 1) === 0) return p === 2 && (low & b & 1) === 1;
    const k = high === 0 ? low : reduce(high * reduce(WORD, p) + low, p);
    // At most 2^33 times 2^20.
    const residue = reduce(k * this.#powerOfBase(this.#n, p), p) + this.#c;
    return residue === p || residue === 0;
  }

  #moveTo(cell: number): void {
    for (; cell - this.#rowStart >= this.#width; this.#rowStart += this.#width) {
      this.#n++;
      this.#runIndex = 0;
      if (this.#smallPower < LARGE) this.#raise();
    }
    if (this.#runs.length > 1) {
      while (cell - this.#rowStart >= present(this.#runs[this.#runIndex]).end) this.#runIndex++;
      this.#run = present(this.#runs[this.#runIndex]);
    }
    this.#runStart = this.#rowStart + this.#run.start;
    this.#runEnd = this.#rowStart + this.#run.end;
  }

  #raise(): void {
    this.#smallPower = Math.min(this.#smallPower * this.#b, LARGE);
  }

  #powerOfBase(n: number, p: number): number {
    const powers = this.#powers;
    const gap = n - (powers[p - 1] ?? 0);
    let power = gap === n ? 1 : (powers[p] ?? 0);
    if (gap === 0) return power;
    const isShift = this.#b === 2 && gap <= LONGEST_SHIFT;
    for (
      let left = isShift ? 1 : gap, square = isShift ? 1 << gap : this.#b;
      ;
      square = reduce(square * square, p)
    ) {
      if ((left & 1) === 1) power = reduce(power * square, p);
      if ((left >>= 1) === 0) break;
    }
    powers[p - 1] = n;
    powers[p] = power;
    return power;
  }
}

function reduce(x: number, p: number): number {
  return x - Math.floor(x / p) * p;
}
