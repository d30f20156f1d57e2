import { createHash } from 'node:crypto';
import type { Arithmetic, Form, LaneRing } from '@prothgrid/shared/ring';

/** Microseconds for one squaring: of one number alone, and of one among as many as run best together. */
export interface SquaringTimes {
  readonly latency: number;
  readonly throughput: number;
}

/** More like candidates than any kernel takes at once. */
const CROWD = 8;

/** n bits that look random, and are the same each time. */
export function noise(bits: number, seed: string): bigint {
  const bytes = createHash('shake128', { outputLength: (bits >> 3) + 1 }).update(seed);
  return BigInt.asUintN(bits, BigInt(`0x${bytes.digest('hex')}`));
}

/**
 * Microseconds for one squaring of a whole ring: the best of several runs that take about `seconds` in all.
 * The runs are short, so that some escape whatever else the machine is doing.
 */
export function timeSquaring(ring: LaneRing, seconds: number): number {
  const values = new Map(ring.forms.map(({ n }) => [n, 0n]));
  for (const n of values.keys()) values.set(n, noise(n, 'timing'));
  let x = ring.load(ring.forms.map(({ n }) => values.get(n) ?? 0n));
  const runMs = Math.min(seconds * 250, 100);
  const deadline = performance.now() + seconds * 1000;
  let best = Infinity;
  for (let times = 1, runs = 0; ; runs++) {
    const start = performance.now();
    x = ring.square(x, times);
    const end = performance.now();
    best = Math.min(best, (end - start) / times);
    // A new element's memory costs about as much as a few squarings, which a run must be long enough to hide.
    times = Math.ceil(Math.min(times * 16, Math.max(runMs / best, Math.min(64, (seconds * 250) / best))));
    if (end + times * best > deadline && (runs >= 2 || end - start > 1000)) return best * 1000;
  }
}

/** As many of a form as run best together. */
export function fullGroup(arithmetic: Arithmetic, form: Form): Form[] {
  const groups = arithmetic.group(Array.from({ length: CROWD }, () => form));
  return Array.from({ length: Math.max(...groups.map((group) => group.length)) }, () => form);
}

/** Times the code that real tests run, on one thread, for about `seconds`. */
export function measureSquaring(arithmetic: Arithmetic, form: Form, seconds: number): SquaringTimes {
  const group = fullGroup(arithmetic, form);
  const latency = timeSquaring(arithmetic.lanes([form]), group.length === 1 ? seconds : seconds / 2);
  if (group.length === 1) return { latency, throughput: latency };
  return { latency, throughput: timeSquaring(arithmetic.lanes(group), seconds / 2) / group.length };
}
