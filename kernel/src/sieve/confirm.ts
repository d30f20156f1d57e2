import { present } from '@prothgrid/shared/errors';
import { formatCandidate, formOf } from '@prothgrid/shared/numbers';
import { HardwareError } from '@prothgrid/shared/proth';
import {
  type Bitmap,
  cellReader,
  countCandidates,
  formatRange,
  fullBitmap,
  lengthOfRun,
  type Region,
  SMALL_SIEVE_LIMIT,
  widthOf,
} from '@prothgrid/shared/regions';
import { type AlgebraicForm, algebraicFactor, confirmsAlgebraicForm } from '@prothgrid/shared/sieving';
import type { SmallSieve } from './small.js';

const MOST_TRIES = 3;
const LIMIT = Number(SMALL_SIEVE_LIMIT);
/** From here on, b^n makes a number greater than any p. */
const LARGE = LIMIT + 2;
const WORD = 2 ** 32;
/** A residue times 2 to this power is exact in a double. */
const LONGEST_SHIFT = 30;

/**
 * What `sieve` leaves of the members, once every removal is confirmed. After a fault the whole sieve is done
 * again, so that a region has the same survivors wherever it is opened.
 */
export function confirmedSurvivors(
  region: Region,
  members: Bitmap | undefined,
  sieve: () => SmallSieve,
  warn: (message: string) => void,
): Bitmap {
  for (let tries = 1; ; tries++) {
    const sieved = sieve();
    const cell = findUnconfirmed(region, members, sieved);
    if (cell === undefined) return sieved.survivors;
    if (tries === MOST_TRIES) {
      throw new HardwareError(
        `The small sieve of ${formatRange(region)} failed its check ${tries} times in a row, so this machine computes wrong results. Check its memory, cooling and overclocking.`,
      );
    }
    const name = formatCandidate(cellReader(region)(cell));
    warn(`The small sieve removed ${name} without a true factor, and is being done again.`);
  }
}

/**
 * The first member that is missing from the survivors with no true reason. It starts from the bitmap, which is
 * what the caller keeps, and takes the sieve's factors only as hints for arithmetic of its own.
 */
export function findUnconfirmed(
  region: Region,
  members: Bitmap | undefined,
  { survivors, factors: { cells, primes } }: SmallSieve,
): number | undefined {
  const before = members ?? fullBitmap(Number(countCandidates(region)));
  // Each factor is read by its low word, so that no bigint is made.
  const words = new Uint32Array(primes.buffer, primes.byteOffset, 2 * primes.length);
  const divisions = new Divisions(region);
  const splits = algebraicCheck(region);
  let next = 0;
  for (let byte = 0; byte < before.length; byte++) {
    for (let removed = (before[byte] ?? 0) & ~(survivors[byte] ?? 0); removed !== 0; removed &= removed - 1) {
      const cell = 8 * byte + 31 - Math.clz32(removed & -removed);
      while (next < cells.length && (cells[next] ?? 0) < cell) next++;
      const hinted = next < cells.length && cells[next] === cell;
      if (!(hinted ? divisions.dividesProperly(words[2 * next] ?? 0, cell) : splits(cell))) return cell;
    }
  }
  return undefined;
}

/** Whether a cell's number has an algebraic factor. The form that served last for a k is tried first. */
function algebraicCheck(region: Region): (cell: number) => boolean {
  const candidateAt = cellReader(region);
  const forms = new Map<bigint, AlgebraicForm>();
  return (cell) => {
    const candidate = candidateAt(cell);
    const known = forms.get(candidate.k);
    if (known !== undefined && confirmsAlgebraicForm(candidate, known)) return true;
    const form = algebraicFactor(candidate);
    if (form !== undefined) forms.set(candidate.k, form);
    return form !== undefined;
  };
}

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
class Divisions {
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
