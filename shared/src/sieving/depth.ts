import { type Bitmap, cellsOf, removeCell } from '../regions/index.js';

/** The sieve takes primes up to this. */
export const MAX_SIEVE_PRIME = 2n ** 62n;

/** The depth bears on the survivors only through its logarithm, so this many rounds settle it. */
const DEPTH_ROUNDS = 30;

export interface SieveRates {
  /** How many candidates are left, once every prime up to `depth` has been tried. */
  readonly survivors: number;
  readonly depth: bigint;
  readonly primesPerSecond: number;
  /** The time that testing one survivor takes. */
  readonly testSeconds: number;
}

/**
 * The p at which removing one more candidate costs as much as testing it; `depth` if that is passed.
 * A prime p removes one survivor in p, so that is where p = survivors(p) · primesPerSecond · testSeconds.
 */
export function chooseDepth({ survivors, depth, primesPerSecond, testSeconds }: SieveRates): bigint {
  const start = Math.max(Number(depth), 2);
  const reach = survivors * primesPerSecond * testSeconds;
  if (!(reach > start)) return depth;
  if (reach === Infinity) return MAX_SIEVE_PRIME;
  let p = reach;
  for (let round = 0; round < DEPTH_ROUNDS; round++)
    p = Math.max(start, (reach * Math.log(start)) / Math.log(p));
  const chosen = BigInt(Math.floor(p));
  return chosen > MAX_SIEVE_PRIME ? MAX_SIEVE_PRIME : chosen < depth ? depth : chosen;
}

/** How many of the survivors at depth `from` the primes up to `to` should remove, by Mertens' theorem. */
export function expectedRemovals(survivors: number, from: bigint, to: bigint): number {
  const start = from < 2n ? 2n : from;
  if (to <= start) return 0;
  return (survivors * logRatio(start, to)) / Math.log(Number(to));
}

/**
 * As many survivors as sieving from `from` to `to` should leave, evenly spread. Most sieves go faster as their
 * survivors grow fewer, so the rate that sets the depth is measured on these.
 */
export function thinnedSurvivors(survivors: Bitmap, from: bigint, to: bigint): Bitmap {
  const share = expectedRemovals(1, from, to);
  const thinned = new Uint8Array(survivors);
  let owed = 0;
  for (const cell of cellsOf(survivors)) {
    owed += share;
    if (owed < 1) continue;
    owed--;
    removeCell(thinned, cell);
  }
  return thinned;
}

/** About how many primes lie between `from` and `to`: the integral of 1/ln x, by Simpson's rule in ln x. */
export function primesBetween(from: bigint, to: bigint): number {
  const start = from < 2n ? 2n : from;
  if (to <= start) return 0;
  const panels = 128;
  const step = logRatio(start, to) / panels;
  let sum = 0;
  for (let index = 0; index <= panels; index++) {
    const logarithm = Math.log(Number(start)) + index * step;
    const weight = index === 0 || index === panels ? 1 : 2 + 2 * (index % 2);
    sum += (weight * Math.exp(logarithm)) / logarithm;
  }
  return (sum * step) / 3;
}

/** ln(to/from), precise even for a narrow window of large numbers. */
function logRatio(from: bigint, to: bigint): number {
  return Math.log1p(Number(to - from) / Number(from));
}
