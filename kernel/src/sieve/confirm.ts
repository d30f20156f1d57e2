import { formatCandidate } from '@prothgrid/shared/numbers';
import { HardwareError } from '@prothgrid/shared/proth';
import {
  type Bitmap,
  cellReader,
  countCandidates,
  formatRange,
  fullBitmap,
  type Region,
} from '@prothgrid/shared/regions';
import { type AlgebraicForm, algebraicFactor, confirmsAlgebraicForm } from '@prothgrid/shared/sieving';
import { Divisions } from './divisions.js';
import type { SmallSieve } from './small.js';

const MOST_TRIES = 3;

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
        `The small sieve of ${formatRange(region)} failed its check ${tries} times in a row, so this machine computes wrong results. ${HardwareError.ADVICE}.`,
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
