import { DEFAULT_ABILITIES } from '@prothgrid/shared/protocol';
import { expect, it } from 'vitest';
import { type Bidder, Deal, type Lot } from './matching.js';

const JOB: Lot = {
  kind: 'test',
  searchId: 1,
  seconds: 100,
  memory: 1000,
  formCode: 2,
  bits: 600_000,
  deadlineMs: 1_000_000,
  barred: [],
};

function bidder(workerId: number, volunteerId = workerId, machine = {}): Bidder {
  return {
    workerId,
    volunteerId,
    can: DEFAULT_ABILITIES,
    machine: { speed: 1, duty: 1, memory: 1e9, ...machine },
  };
}

const dealt = (deal: Deal<Bidder>, jobs: Lot[]): unknown[] => jobs.map((job) => deal.place(job)?.workerId);

it('deals to workers in turn, until their slots are full', () => {
  const deal = new Deal(
    [
      [bidder(1), 3],
      [bidder(2), 1],
    ],
    new Map(),
  );
  expect(deal.roomFor([JOB])).toBe(4);
  expect(dealt(deal, [JOB, JOB, JOB, JOB, JOB])).toEqual([1, 2, 1, 1, undefined]);
});

it("shares a volunteer's allowance among its machines", () => {
  const deal = new Deal(
    [
      [bidder(1, 7), 5],
      [bidder(2, 7), 5],
    ],
    new Map([[7, 3]]),
  );
  expect(deal.roomFor([JOB])).toBe(3);
  expect(dealt(deal, [JOB, JOB, JOB, JOB])).toEqual([1, 2, 1, undefined]);
});

it('passes over a worker that is barred, short of memory, or too slow for the deadline', () => {
  const workers = [
    bidder(1),
    bidder(2, 2, { memory: 999 }),
    bidder(3, 3, { speed: 0.5, duty: 0.19 }),
    bidder(4),
  ];
  const deal = new Deal(
    workers.map((worker) => [worker, 1] as const),
    new Map(),
  );
  expect(dealt(deal, [{ ...JOB, barred: [1] }, JOB, JOB])).toEqual([4, 1, undefined]);
});

it("keeps tests, but not sieving, from a worker whose numbers end below the job's", () => {
  const deal = new Deal([[{ ...bidder(1), can: { ...DEFAULT_ABILITIES, largestN: 500_000 } }, 3]], new Map());
  expect(dealt(deal, [JOB, { ...JOB, bits: 500_000 }, { ...JOB, kind: 'sieve' }])).toEqual([undefined, 1, 1]);
});

it.each([
  ['pairs', 1],
  ['sieve', 4],
  ['test', 9],
])('deals a worker with nine slots as many %s jobs as can be sent at once: %i', (kind, count) => {
  const deal = new Deal([[{ ...bidder(1), can: { ...DEFAULT_ABILITIES, kinds: [kind] } }, 9]], new Map());
  const jobs = Array.from({ length: 9 }, () => ({ ...JOB, kind }));
  expect(dealt(deal, jobs).filter((workerId) => workerId === 1)).toHaveLength(count);
});
