import { primesUpTo } from '@prothgrid/shared/math';
import { type Candidate, isProperFactor } from '@prothgrid/shared/numbers';
import {
  type Bitmap,
  countCandidates,
  fullBitmap,
  hasCell,
  type Region,
  removeCell,
  SMALL_SIEVE_LIMIT,
} from '@prothgrid/shared/regions';
import { algebraicCells, algebraicFactor } from '@prothgrid/shared/sieving';
import type { Factors } from './factors.js';
import { numberResidues, power } from './fallback/residues.js';
import { sieveRegion } from './region.js';

export interface SmallSieve {
  survivors: Bitmap;
  factors: Factors;
  /** The cells, ascending, that have an algebraic factor and no small one. */
  algebraic: Uint32Array;
}

export type SmallFactor = { kind: 'prime'; factor: bigint } | { kind: 'algebraic'; expression: string };

/** Sieves the members (by default every cell) by the primes up to the small limit, then by form. */
export function smallSieve(region: Region, members?: Bitmap): SmallSieve {
  const survivors = members ? Uint8Array.from(members) : fullBitmap(Number(countCandidates(region)));
  const factors = sieveRegion(region, survivors, 3n, SMALL_SIEVE_LIMIT);
  for (const cell of factors.cells) removeCell(survivors, cell);
  return { survivors, factors, algebraic: removeAlgebraic(region, survivors) };
}

/** Takes the cells that have an algebraic factor out of `survivors`, and returns them, ascending. */
export function removeAlgebraic(region: Region, survivors: Bitmap): Uint32Array {
  const removed: number[] = [];
  for (const cell of algebraicCells(region)) {
    if (!hasCell(survivors, cell)) continue;
    removeCell(survivors, cell);
    removed.push(cell);
  }
  return Uint32Array.from(removed).sort();
}

let smallPrimes: readonly bigint[] | undefined;

/** What `smallSieve` removes this number by, if it does. k may have any size. */
export function smallFactor(candidate: Candidate): SmallFactor | undefined {
  smallPrimes ??= primesUpTo(Number(SMALL_SIEVE_LIMIT)).slice(1).map(BigInt);
  const factor = smallPrimes.find((p) => {
    const residues = numberResidues(p);
    const term = residues.times(residues.of(candidate.k), power(residues, 2, candidate.n));
    return term + 1 === Number(p) && isProperFactor(p, candidate);
  });
  if (factor !== undefined) return { kind: 'prime', factor };
  const algebraic = algebraicFactor(candidate);
  return algebraic && { kind: 'algebraic', expression: algebraic.expression };
}
