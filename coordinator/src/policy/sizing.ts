import { memoryFor, squaringCost } from '@prothgrid/kernel/arithmetic';
import { present } from '@prothgrid/shared/errors';
import { bitsOf, type Candidate } from '@prothgrid/shared/numbers';
import { expectedProofBytes } from '@prothgrid/shared/proofs';
import { modulusOfCandidate } from '@prothgrid/shared/proth';
import { MAX_JOB_CANDIDATES } from '@prothgrid/shared/protocol';
import { expectedRemovals } from '@prothgrid/shared/sieving';
import { rateAbove, sieveSeconds } from './sieve-cost.js';

/** Each size class has a queue, so that jobs which few workers can take never stand before the rest. */
const CLASS_SECONDS = [600, 2 * 3600, 24 * 3600];

/** However many workers there are, jobs grow until the grid finishes about this many in a second. */
const JOBS_PER_SECOND = 25;
const LONGEST_BATCH_SECONDS = 500;
const JOBS_IN_A_DEADLINE = 10;

/** Up to this size a worker tests one candidate in each vector lane, and the widest vector has eight. */
const LANES_UP_TO_BITS = 400_000;
const LANES = 8;

const MOST_PROOF_BYTES = 32 * 2 ** 20;
const MOST_EXPECTED_FACTORS = 10_000;

/** A test holds about this many residues at once: its state, its check, and room to multiply. */
const RESIDUES_IN_A_TEST = 12;
export const SIEVE_JOB_MEMORY = 64 * 2 ** 20;

export function sizeClassOf(seconds: number): number {
  return CLASS_SECONDS.filter((most) => seconds > most).length;
}

/** The work to put in one job. */
export function jobSecondsFor(threadsOnline: number, least: number): number {
  return Math.max(least, Math.min(LONGEST_BATCH_SECONDS, threadsOnline / JOBS_PER_SECOND));
}

/** The most work that a job may be given, where its search sets a deadline. */
export function longestJobWithin(deadlineSeconds: number | null): number {
  return (deadlineSeconds ?? Infinity) / JOBS_IN_A_DEADLINE;
}

/** How many jobs of one size class to keep queued. */
export function windowFor(threadsOnline: number): number {
  return Math.min(500, 2 + threadsOnline);
}

/** Seconds on one thread of speed 1. */
export function testSeconds(candidate: Candidate): number {
  return (bitsOf(candidate) * squaringCost(modulusOfCandidate(candidate))) / 1e6;
}

/** Candidates, in order of n, that are gathered until they are worth a job. */
export class Batch {
  readonly candidates: Candidate[] = [];
  seconds = 0;
  #proofBytes = 0;
  readonly #targetSeconds: number;
  readonly #aloneSeconds: number;

  /** A test of over `aloneSeconds` ends its batch, since only a job of one test can be handed over. */
  constructor(targetSeconds: number, aloneSeconds = Infinity) {
    this.#aloneSeconds = aloneSeconds;
    this.#targetSeconds = targetSeconds;
  }

  add(candidate: Candidate): void {
    this.candidates.push(candidate);
    this.seconds += testSeconds(candidate);
    this.#proofBytes += expectedProofBytes(candidate);
  }

  get full(): boolean {
    const { length } = this.candidates;
    if (length === MAX_JOB_CANDIDATES || this.seconds > length * this.#aloneSeconds) return true;
    if (this.seconds < this.#targetSeconds && this.#proofBytes < MOST_PROOF_BYTES) return false;
    return length % LANES === 0 || bitsOf(present(this.candidates.at(-1))) > LANES_UP_TO_BITS;
  }

  get memory(): number {
    const last = this.candidates.at(-1);
    return last === undefined ? 0 : RESIDUES_IN_A_TEST * memoryFor(modulusOfCandidate(last));
  }
}

/** How many candidates like this one make a batch. */
export function batchLength(candidate: Candidate, seconds: number): number {
  const lanes = bitsOf(candidate) > LANES_UP_TO_BITS ? 1 : LANES;
  return Math.min(MAX_JOB_CANDIDATES, lanes * Math.ceil(seconds / testSeconds(candidate) / lanes));
}

export interface SieveProgress {
  /** Jobs have been cut for the primes up to `cut`, and are wanted up to `target`. */
  readonly cut: bigint;
  readonly target: bigint;
  readonly survivors: number;
  readonly primesPerSecond: number;
}

/** The next interval of primes: worth about `seconds`, and with no more factors than one message holds. */
export function nextSieveInterval(
  { cut, target, survivors, primesPerSecond }: SieveProgress,
  seconds: number,
): { from: bigint; to: bigint; seconds: number; factors: number } {
  let span = BigInt(Math.ceil(seconds * rateAbove(cut, primesPerSecond) * Math.log(Number(cut))));
  if (span + span / 4n > target - cut) span = target - cut;
  while (expectedRemovals(survivors, cut, cut + span) > MOST_EXPECTED_FACTORS) span -= span / 4n;
  const to = cut + span;
  return {
    from: cut + 1n,
    to,
    seconds: sieveSeconds(cut, to, primesPerSecond),
    factors: Math.round(expectedRemovals(survivors, cut, to)),
  };
}
