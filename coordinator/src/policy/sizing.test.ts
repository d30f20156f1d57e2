import { MAX_JOB_CANDIDATES, MAX_JOB_FACTORS } from '@prothgrid/shared/protocol';
import { expect, it } from 'vitest';
import { candidatesOf, testJobOf } from '../ledger/rows/job.js';
import { Batch, jobSecondsFor, nextSieveInterval, sizeClassOf } from './sizing.js';

function filled(n: number, seconds: number, k = 1201n): Batch {
  const batch = new Batch(seconds);
  for (let next = n; !batch.full; next++) batch.add({ k, n: next });
  return batch;
}

it('a batch fills whole vectors, up to the most that a message holds', () => {
  for (const n of [20_000, 50_000, 300_000]) {
    const { candidates, seconds } = filled(n, 2);
    expect(candidates.length % 8).toBe(0);
    expect(seconds).toBeGreaterThanOrEqual(2);
  }
  expect(filled(10, 500).candidates).toHaveLength(MAX_JOB_CANDIDATES);
});

it('a large number is a job of its own, in a class of its own', () => {
  const large = filled(30_000_000, 2);
  expect(large.candidates).toHaveLength(1);
  expect(sizeClassOf(large.seconds)).toBeGreaterThan(sizeClassOf(filled(20_000, 2).seconds));
});

it('jobs grow with the grid', () => {
  expect([2, 1000, 1e6].map((threads) => jobSecondsFor(threads, 2))).toEqual([2, 40, 500]);
});

it('a stored job gives its candidates back', () => {
  const batch = filled(1000, 0.001, 2n ** 63n - 1n);
  expect(candidatesOf(testJobOf(batch))).toEqual(batch.candidates);
});

it.each([10, 5000, 700_000])(
  'sieve jobs for %i survivors take in every prime once, and their factors fit a message',
  (survivors) => {
    const target = 10n ** 11n;
    let cut = 2n ** 20n;
    while (cut < target) {
      const { from, to, factors } = nextSieveInterval({ cut, target, survivors, primesPerSecond: 1e7 }, 5);
      expect(from).toBe(cut + 1n);
      expect(to).toBeGreaterThan(from);
      expect(factors).toBeLessThan(MAX_JOB_FACTORS / 2);
      cut = to;
    }
    expect(cut).toBe(target);
  },
);
