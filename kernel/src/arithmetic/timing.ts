import { seededRandom } from '@prothgrid/shared/math';
import {
  type Arithmetic,
  type Modulus,
  type LaneRing,
  type Ring,
  sizeOfModulus,
} from '@prothgrid/shared/ring';
import { clockGrain, stopwatch } from '../stopwatch.js';

/** Microseconds for one squaring: of one number alone, and of one among as many as run best together. */
export interface SquaringTimes {
  readonly latency: number;
  readonly throughput: number;
}

/** More like candidates than any kernel takes at once. */
const CROWD = 8;

/** A call costs a few squarings. A run must be long enough to hide that. */
const LEAST_SQUARINGS = 200;
const LEAST_RUN_MS = 2;
/** And the steps of a coarse clock. */
const LEAST_RUN_GRAINS = 40;
/** The first runs are short and cold, so they may pass the deadline by a little. */
const LEAST_RUNS = 4;
const GRACE_MS = 1500;

/** n bits that look random, and are the same each time. */
export function noise(bits: number, seed: string): bigint {
  const start = Array.from(seed).reduce((sum, letter) => 256n * sum + BigInt(letter.charCodeAt(0)), 0n);
  return seededRandom(start)(1n << BigInt(bits));
}

/** Microseconds for one squaring: the best of several runs that take about `seconds` in all. */
export function timeRuns(ring: Pick<Ring, 'square'>, x: unknown, seconds: number): number {
  const time = stopwatch();
  const longestMs = seconds * 250;
  const leastMs = Math.max(LEAST_RUN_MS, LEAST_RUN_GRAINS * clockGrain());
  const deadline = performance.now() + seconds * 1000;
  let best = Infinity;
  for (let times = 1, runs = 1; ; runs++) {
    best = Math.min(best, time(() => (x = ring.square(x, times, x))) / times);
    times = Math.ceil(Math.min(times * 16, longestMs / best, Math.max(leastMs / best, LEAST_SQUARINGS)));
    if (performance.now() + times * best > deadline + (runs < LEAST_RUNS ? GRACE_MS : 0)) return best * 1000;
  }
}

/** So many bits that look random enough for a multiplier's timing, and cost nothing to make. */
function exponentOf(times: number, lane: number): bigint {
  return BigInt.asUintN(times, (1n << BigInt(times + 32)) / BigInt(1_000_003 + 30 * lane));
}

/** Microseconds for one squaring of a whole batch, as a test does it: in a base other than 2, within a power of 3. */
export function timeSquaring(ring: LaneRing, seconds: number): number {
  const { rounding, forms } = ring;
  const isBinary = forms.every(({ b = 2 }) => b === 2);
  const square: Ring['square'] = (x, times, into) => {
    if (isBinary) return rounding ? rounding.squareSampled(x, times, into) : ring.square(x, times, into);
    const exponents = forms.map((_, lane) => exponentOf(times, lane));
    return rounding
      ? rounding.advanceSampled(x, times, 3, exponents, into)
      : ring.advance(x, times, 3, exponents, into);
  };
  // A transform's time does not depend on the value, and in another base a large one is slow to load.
  const bits = rounding && !isBinary ? 5n : noise(Math.max(...forms.map(sizeOfModulus)), 'timing');
  return timeRuns(
    { square },
    ring.load(forms.map((form) => BigInt.asUintN(sizeOfModulus(form), bits))),
    seconds,
  );
}

/** As many of a form as run best together. */
export function fullGroup(arithmetic: Arithmetic, form: Modulus): Modulus[] {
  const groups = arithmetic.group(Array.from({ length: CROWD }, () => form));
  return Array.from({ length: Math.max(...groups.map((group) => group.length)) }, () => form);
}

/** Times the code that real tests run, on one thread, for about `seconds`. */
export function measureSquaring(arithmetic: Arithmetic, form: Modulus, seconds: number): SquaringTimes {
  const group = fullGroup(arithmetic, form);
  const latency = timeSquaring(arithmetic.lanes([form]), group.length === 1 ? seconds : seconds / 2);
  if (group.length === 1) return { latency, throughput: latency };
  return { latency, throughput: timeSquaring(arithmetic.lanes(group), seconds / 2) / group.length };
}
