import { TRIAL_DIVISION_LIMIT } from '../certificates/index.js';
import { bitLength, eachPrime, product, smallModPow } from '../math/index.js';
import { type Candidate, MAX_K } from '../numbers/index.js';
import { modulusOfCandidate } from '../powers/index.js';
import { type Modulus, specialModulusOf } from '../ring/index.js';
import { proven, type Decision } from './core/decision.js';
import { doesNotApply, type Task } from './core/task.js';

const LEAST_BOUND = 1000;
const GREATEST_BOUND = 2 ** 24;
const LARGEST_BLOCK = 256;

/** The value as k·b^n ± 1 with a short k. */
function shortFormOf(value: bigint, candidate: Candidate | undefined): Modulus | undefined {
  return candidate !== undefined && candidate.k <= MAX_K
    ? modulusOfCandidate(candidate)
    : specialModulusOf(value);
}

/**
 * How far trial division pays before a test. Trying p saves the test once in p times, and a test costs
 * about bits²/4000 trials of a number k·b^n ± 1. Any other number needs long divisions.
 */
export function trialBound(value: bigint, candidate?: Candidate): number {
  const bits = bitLength(value);
  const bound = shortFormOf(value, candidate) ? bits ** 2 / 4000 : Math.min(4 * bits, 2 ** 42 / bits);
  return Math.min(GREATEST_BOUND, Math.max(LEAST_BOUND, Math.floor(bound)));
}

/** Tells which of some primes below 2^26 divide the value, with no long division or with one for them all. */
function divisibility(
  value: bigint,
  candidate: Candidate | undefined,
): (primes: readonly number[]) => (p: number) => boolean {
  if (value <= Number.MAX_SAFE_INTEGER) {
    const small = Number(value);
    return () => (p) => Math.floor(small / p) * p === small;
  }
  const form = shortFormOf(value, candidate);
  if (form)
    return () => (p) => (Number(form.k % BigInt(p)) * smallModPow(form.b ?? 2, form.n, p) + form.c) % p === 0;
  return (primes) => {
    const remainder = value % product(primes.map(BigInt));
    return (p) => remainder % BigInt(p) === 0n;
  };
}

/** The least prime factor of a composite, if it is at most `bound`. Never the number itself. */
export function leastFactor(value: bigint, bound: number, candidate?: Candidate): bigint | undefined {
  const testFor = divisibility(value, candidate);
  const primes = eachPrime(Math.min(bound, Math.sqrt(Number(value))));
  // Most numbers fall to the first few primes, so the blocks start small.
  for (let size = 8; ; size = Math.min(2 * size, LARGEST_BLOCK)) {
    const block = Array.from({ length: size }, () => primes.next().value).filter((p) => p !== undefined);
    const factor = block.find(testFor(block));
    if (factor !== undefined) return BigInt(factor);
    if (block.length < size) return undefined;
  }
}

/** Composite, if a prime that is worth trying divides N. */
export function decideBySmallFactor({
  value,
  candidate,
  explain,
}: Pick<Task, 'value' | 'candidate' | 'explain'>): Decision | undefined {
  const bound = trialBound(value, candidate);
  const factor = leastFactor(value, bound, candidate);
  explain?.(factor === undefined ? `N has no proper factor up to ${bound}.` : `${factor} divides N.`);
  return factor === undefined
    ? undefined
    : proven(value, 'trial-division', { kind: 'factor', factor }, [], candidate);
}

/** Divides by every prime up to √N. Past its limit it can still find a small factor, but proves no prime. */
export function trialDivision(task: Task): Decision {
  const { value, explain } = task;
  if (value >= TRIAL_DIVISION_LIMIT) {
    const decision = decideBySmallFactor(task);
    if (decision) return decision;
    const cause = `it proves numbers below 10^15, and this one has no factor up to ${trialBound(value, task.candidate)}`;
    throw doesNotApply('trial-division', cause, 'Use auto');
  }
  const factor = leastFactor(value, Infinity);
  explain?.(factor === undefined ? 'No prime up to √N divides N.' : `${factor} divides N.`);
  return proven(value, 'trial-division', factor ? { kind: 'factor', factor } : { kind: 'trial-division' });
}
