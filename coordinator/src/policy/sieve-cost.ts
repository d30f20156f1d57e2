/** What the sieve costs, in seconds of one thread of speed 1. */
import { chooseDepth, primesBetween, type SieveRates } from '@prothgrid/shared/sieving';
import { greater } from '../core/lists.js';

/** From here on the sieve cannot multiply in doubles, and is about this many times slower. */
const SLOW_FROM = 2n ** 50n;
const SLOWDOWN = 6;

/** By Mertens' theorem, the primes up to p leave 1 / (e^γ · ln p) of all numbers. */
export const E_GAMMA = 1.781072417990198;

/** Nanoseconds for one prime, fitted to the methods of docs/sieving.md. `bench/drive.ts rates` times them. */
const NANOSECONDS = {
  prime: 25,
  row: 0.5,
  rowByDigits: 0.013,
  logarithms: 250,
  rootOfCells: 0.28,
  term: 0.1,
  rootOfTerms: 3,
};
/** Above this k, a factor no longer shows as a run of zero digits. */
const GREATEST_K_BY_DIGITS = 2n ** 24n;

export interface SieveShape {
  readonly width: number;
  readonly height: number;
  readonly survivors: number;
  /** One of its k. None for Cullen numbers. */
  readonly k: bigint | undefined;
  readonly b?: number;
}

/** The primes a second to expect of a region that has not been timed. */
export function likelySieveRate({ width, height, survivors, k, b = 2 }: SieveShape): number {
  const ns = NANOSECONDS;
  const byRows = height * (b === 2 && k !== undefined && k < GREATEST_K_BY_DIGITS ? ns.rowByDigits : ns.row);
  const byLogarithms = ns.logarithms + ns.rootOfCells * Math.sqrt(width * height);
  const byTerms = ns.term * survivors + ns.rootOfTerms * Math.sqrt(survivors);
  return 1e9 / (ns.prime + (k === undefined ? byTerms : Math.min(byRows, byLogarithms)));
}

/** The rate just above p, for a sieve that has `rate` on smaller primes. */
export function rateAbove(p: bigint, rate: number): number {
  return p < SLOW_FROM ? rate : rate / SLOWDOWN;
}

export function sieveSeconds(from: bigint, to: bigint, rate: number): number {
  const slow = primesBetween(greater(from, SLOW_FROM), to);
  return (primesBetween(from, to) + (SLOWDOWN - 1) * slow) / rate;
}

/** A depth that was worked out at the fast rate, put right where it reaches the slow one. */
export function allowingForSlowdown(depth: bigint): bigint {
  return depth <= SLOW_FROM ? depth : greater(depth / BigInt(SLOWDOWN), SLOW_FROM);
}

/** Where one more factor costs as much as a test; the present depth, if that is passed. */
export function breakEvenDepth(rates: SieveRates): bigint {
  return greater(allowingForSlowdown(chooseDepth(rates)), rates.depth);
}

/** What it takes to remove one more survivor once the sieve has reached p. */
export function factorSeconds(p: bigint, { survivors, depth, primesPerSecond }: SieveRates): number {
  const left = (survivors * Math.log(Number(depth))) / Math.log(Number(p));
  return Number(p) / (left * rateAbove(p, primesPerSecond));
}
