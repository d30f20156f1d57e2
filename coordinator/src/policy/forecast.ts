import { proofCost } from '@prothgrid/engine/pool';
import { type Candidate, candidateOf, type Form, formOf } from '@prothgrid/shared/numbers';
import { expectedProofBytes, takesProof } from '@prothgrid/shared/proofs';
import { countCandidates, type Range, SMALL_SIEVE_LIMIT, widthOf } from '@prothgrid/shared/regions';
import type { SieveRates } from '@prothgrid/shared/sieving';
import { greater, lesser, sumOf } from '../core/lists.js';
import { breakEvenDepth, E_GAMMA, likelySieveRate, sieveSeconds } from './sieve-cost.js';
import { depthForHorizon, heightForHorizon, horizonOf } from './sieve-plan.js';
import { testSeconds } from './sizing.js';
import { REGION_CELLS, regionHeight } from './split.js';
import { weigh } from './weights.js';

/** Sums over n take steps of this share of n. */
const STEP = 0.04;
/** Only the logarithm of this depth sets the height of a region, so a rough figure serves. */
const USUAL_DEPTH = 2n ** 43n;
/** A prime is tested again, and then for a Fermat divisor and a twin. */
const TESTS_OF_A_PRIME = 3;

export interface Subject {
  /** For a list, its bounds. */
  readonly range: Range;
  /** A list is taken to be spread evenly within its bounds. A depth of 0 says that it was not sieved. */
  readonly list?: { readonly candidates: number; readonly depth: bigint } | undefined;
  /** The depth that a file has given it, and the one that it is to have. Without the second, the one that pays. */
  readonly sieved?: bigint | undefined;
  readonly sieveTo?: bigint | undefined;
  readonly sieveOnly?: boolean | undefined;
  /** The speed of its part of the grid, and the work that it has had below its range. */
  readonly speed?: number | undefined;
  readonly worked?: number | undefined;
}

/** Seconds are those of one thread of speed 1. */
export interface Forecast {
  /** What the small sieve leaves, each of which gets a fact; and what the whole sieve leaves. */
  facts: number;
  tests: number;
  /** Of the tests alone. */
  seconds: number;
  sieveSeconds: number;
  verifierSeconds: number;
  primes: number;
  proofBytes: number;
}

/** The sieve of one region: where it starts, and how deep it goes. */
export interface SieveForecast extends SieveRates {
  readonly height: number;
  readonly target: bigint;
}

export function scaleForecast(forecast: Forecast, share: number): Forecast {
  const scaled = { ...forecast };
  for (const figure of Object.keys(scaled) as (keyof Forecast)[]) scaled[figure] *= share;
  return scaled;
}

/**
 * Primes near its index divide a Cullen number far more often than by chance: n + 1 and n + 2 always do. This share is
 * left beside other numbers, as fitted to the sieve's survivors at indices from 1,000 to 25,000,000. Other forms have fewer such
 * rules; theirs are fitted at indices up to 80,000, in bases up to 10.
 */
function cullenShare(index: number, { b, c }: Form): number {
  const [ofPlus, ofMinus] = b === 2 ? [8, 2] : [3, 0];
  return Math.exp(-(c === 1 ? ofPlus : ofMinus) / Math.log(Math.max(index, 30)));
}

function* stepsOf(nFrom: number, nTo: number): Generator<{ middle: number; count: number }> {
  for (let from = nFrom, count = 0; from <= nTo; from += count) {
    count = Math.min(1 + Math.floor(from * STEP), nTo - from + 1);
    yield { middle: from + (count - 1) / 2, count };
  }
}

function survival(weight: number, depth: bigint): number {
  return Math.min(1, (2 * weight) / (E_GAMMA * Math.log(Number(depth))));
}

/** The heuristic that N is prime with chance 2·w / ln N, where w is the weight of its k. */
export class Forecaster {
  readonly #subject: Subject;
  readonly #form: Form;
  readonly #weights: readonly number[];
  readonly #typicalK: bigint | undefined;
  /** The share of the cells within the bounds that are candidates. */
  readonly #density: number;
  readonly #width: number;
  readonly #meanWeight: number;
  readonly #start: bigint;

  constructor(subject: Subject) {
    const { range, list, sieved = 0n } = subject;
    const { weights, typicalK } = weigh(range);
    const sievedWeight =
      list !== undefined && list.depth > 2n ? (E_GAMMA * Math.log(Number(list.depth))) / 2 : 1;
    this.#subject = subject;
    this.#form = formOf(range);
    this.#weights = list === undefined ? weights : [sievedWeight];
    this.#typicalK = typicalK;
    this.#density = list === undefined ? 1 : list.candidates / Number(countCandidates(range));
    this.#width = Number(widthOf(range)) * this.#density;
    this.#meanWeight = this.#weightAt(range.nFrom);
    this.#start = greater(sieved, SMALL_SIEVE_LIMIT);
  }

  /** For a part of the subject. With `firstPrimeFrom`, each k stops at its first prime from that n on. */
  of(part: Range, firstPrimeFrom?: number): Forecast {
    const total = {
      facts: 0,
      tests: 0,
      seconds: 0,
      sieveSeconds: 0,
      verifierSeconds: 0,
      primes: 0,
      proofBytes: 0,
    };
    const width = Number(widthOf(part)) * this.#density;
    // The work below the part sets its horizon, so that parts add up to the whole.
    const below = [...stepsOf(this.#subject.range.nFrom, part.nFrom - 1)];
    let later = sumOf(below, ({ middle, count }) => count * this.#secondsInRow(middle));
    for (const { middle, count } of stepsOf(part.nFrom, part.nTo)) {
      const candidate = this.#candidateAt(middle);
      const weight = this.#weightAt(middle, firstPrimeFrom);
      const seconds = testSeconds(candidate);
      const primes = width * count * Math.min(1, (2 * weight) / this.#logOf(middle));
      const rough = count * this.#secondsInRow(middle);
      const sieve = this.sieveAt(middle, later + rough / 2, weight);
      const tests = Math.max(primes, width * count * survival(weight, sieve.target));
      const regions = (width * count * survival(weight, sieve.depth)) / sieve.survivors || 0;
      total.facts += Math.max(primes, width * count * survival(weight, sieve.depth));
      total.tests += tests;
      total.seconds += tests * seconds;
      total.sieveSeconds += regions * sieveSeconds(sieve.depth, sieve.target, sieve.primesPerSecond);
      total.verifierSeconds +=
        tests * (takesProof(candidate) ? proofCost(candidate) / 1e6 : seconds) +
        primes * TESTS_OF_A_PRIME * seconds;
      total.primes += primes;
      total.proofBytes += tests * expectedProofBytes(candidate);
      later += rough;
    }
    return total;
  }

  /** How many values of n a region at this n should span, after this much further work. */
  heightAt(n: number, later = 0, weight = this.#weightAt(n)): number {
    const { sieveTo, sieveOnly, speed = 1, worked = 0 } = this.#subject;
    // A sieve that the operator has ordered costs the least in the largest regions.
    if (sieveOnly === true || sieveTo !== undefined) return Infinity;
    const seconds = testSeconds(this.#candidateAt(n));
    return heightForHorizon(horizonOf(speed, seconds, worked + later), this.#secondsInRow(n, weight));
  }

  /** The sieve of a region at this n, after this much further work. */
  sieveAt(n: number, later = 0, weight = this.#weightAt(n)): SieveForecast {
    const { range, sieveTo, sieveOnly, speed = 1, worked = 0 } = this.#subject;
    const height = Math.min(
      regionHeight(range, this.heightAt(n, later, weight)),
      range.nTo - range.nFrom + 1,
    );
    const width = Math.min(Number(widthOf(range)), REGION_CELLS / height);
    const depth = this.#start;
    const survivors = width * height * this.#density * survival(weight, depth);
    const shape = { width, height, survivors: (survivors * survival(1, USUAL_DEPTH)) / survival(1, depth) };
    const primesPerSecond = likelySieveRate({ ...shape, k: this.#typicalK, b: this.#form.b });
    const rates = { survivors, depth, primesPerSecond, testSeconds: testSeconds(this.#candidateAt(n)) };
    const horizon = sieveOnly === true ? Infinity : horizonOf(speed, rates.testSeconds, worked + later);
    const target = sieveTo ?? lesser(breakEvenDepth(rates), depthForHorizon(horizon, primesPerSecond));
    return { ...rates, height, target: greater(target, depth) };
  }

  /** Roughly, for all the k of one n. */
  #secondsInRow(n: number, weight = this.#meanWeight): number {
    return this.#width * survival(weight, USUAL_DEPTH) * testSeconds(this.#candidateAt(n));
  }

  #candidateAt(n: number): Candidate {
    const index = Math.round(n);
    return candidateOf(
      this.#typicalK ?? BigInt(index | 1),
      this.#typicalK === undefined ? index | 1 : index,
      this.#form,
    );
  }

  #logOf(n: number): number {
    return Math.log(Number(this.#typicalK ?? Math.max(1, n))) + n * Math.log(this.#form.b);
  }

  /** The mean weight, where a k counts by its chance of having no prime yet. */
  #weightAt(n: number, firstPrimeFrom?: number): number {
    const growth = firstPrimeFrom === undefined ? 1 : this.#logOf(n) / this.#logOf(firstPrimeFrom - 0.5);
    const primesSoFar = (2 / Math.log(this.#form.b)) * Math.log(growth) * this.#density;
    const sum = this.#weights.reduce((total, weight) => total + weight * Math.exp(-weight * primesSoFar), 0);
    return (sum / this.#weights.length) * (this.#typicalK === undefined ? cullenShare(n, this.#form) : 1);
  }
}
