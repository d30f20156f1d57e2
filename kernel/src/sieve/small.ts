import { type Candidate, formOf, isProperFactor, MAX_K, MAX_N, withForm } from '@prothgrid/shared/numbers';
import {
  type Bitmap,
  countCandidates,
  fullBitmap,
  hasCell,
  kSetOfValues,
  type Region,
  removeCell,
  SMALL_SIEVE_LIMIT,
} from '@prothgrid/shared/regions';
import { algebraicCells, algebraicFactor } from '@prothgrid/shared/sieving';
import type { Factors } from './factors.js';
import { eachPrimeBetween } from './fallback/primes.js';
import { numberResidues, power } from './fallback/residues.js';
import { type SieveOptions, sieveRegion } from './region.js';

export interface SmallSieve {
  survivors: Bitmap;
  factors: Factors;
  /** The cells, ascending, that have an algebraic factor and no small one. */
  algebraic: Uint32Array;
}

export type SmallFactor = { kind: 'prime'; factor: bigint } | { kind: 'algebraic'; expression: string };

export interface SmallSieveOptions extends SieveOptions {
  /** Stops short of the small limit. */
  readonly depth?: bigint;
}

/** Sieves the members (by default every cell) by the primes up to the small limit, then by form. */
export function smallSieve(region: Region, members?: Bitmap, options: SmallSieveOptions = {}): SmallSieve {
  const { depth = SMALL_SIEVE_LIMIT } = options;
  if (depth > SMALL_SIEVE_LIMIT) throw new RangeError(`Expected a depth of at most 2^20, but got ${depth}.`);
  const survivors = members ? Uint8Array.from(members) : fullBitmap(Number(countCandidates(region)));
  const factors = sieveRegion(region, survivors, 2n, depth, options);
  for (const cell of factors.cells) removeCell(survivors, cell);
  return { survivors, factors, algebraic: removeAlgebraic(region, survivors) };
}

/** Takes the cells that have an algebraic factor out of `survivors`, and returns them, ascending. */
function removeAlgebraic(region: Region, survivors: Bitmap): Uint32Array {
  const removed: number[] = [];
  for (const cell of algebraicCells(region)) {
    if (!hasCell(survivors, cell)) continue;
    removeCell(survivors, cell);
    removed.push(cell);
  }
  return Uint32Array.from(removed).sort();
}

/** What `smallSieve` removes this number by, if it does. k and n may lie past the limits of a search. */
export function smallFactor(candidate: Candidate): SmallFactor | undefined {
  const factor = leastSmallPrimeFactor(candidate);
  if (factor !== undefined) return { kind: 'prime', factor };
  const algebraic = algebraicFactor(candidate);
  return algebraic && { kind: 'algebraic', expression: algebraic.expression };
}

function leastSmallPrimeFactor(candidate: Candidate): bigint | undefined {
  const { k, n } = candidate;
  const form = formOf(candidate);
  if (k <= MAX_K && n >= 1 && n <= MAX_N) {
    const ks = kSetOfValues([k], form.b);
    const region: Region = { family: 'proth', ks, nFrom: n, nTo: n, ...withForm(form) };
    return sieveRegion(region, fullBitmap(1), 2n, SMALL_SIEVE_LIMIT).primes[0];
  }
  for (const p of eachPrimeBetween(2n, SMALL_SIEVE_LIMIT)) {
    const residues = numberResidues(p);
    const term = residues.times(residues.of(k), power(residues, residues.of(BigInt(form.b)), n));
    if ((term + form.c) % Number(p) === 0 && isProperFactor(p, candidate)) return p;
  }
  return undefined;
}
