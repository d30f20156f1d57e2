import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Budget, type Terms, type Turn } from './budget.js';
import { HttpError } from './problems.js';
import { demandFor, networkOf } from './public-share.js';

const TERMS: Terms = {
  each: { share: 0.05, burstMs: 1000 },
  all: { share: 0.1, burstMs: 2000 },
  mostWaiting: 8,
  patienceMs: 20_000,
  spared: 5,
};
const RUN_MS = 200_000;

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] }));
afterEach(() => void vi.useRealTimers());

const pass = (milliseconds: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, milliseconds));

interface Served {
  spentMs: number;
  longestMs: number;
  refusals: HttpError[];
}

/** Clients that each ask again `restMs` after their answer, until the run is over. */
function keepAsking(budget: Budget, turns: readonly Turn[], costMs: number, restMs = 1): Served {
  const served: Served = { spentMs: 0, longestMs: 0, refusals: [] };
  const end = performance.now() + RUN_MS;
  const work = async (): Promise<void> => {
    await pass(costMs);
    served.spentMs += costMs;
  };
  const client = async (turn: Turn): Promise<void> => {
    for (; performance.now() < end; await pass(restMs)) {
      const start = performance.now();
      await budget.spend(turn, work).catch((error: HttpError) => served.refusals.push(error));
      served.longestMs = Math.max(served.longestMs, performance.now() - start);
    }
  };
  for (const turn of turns) void client(turn);
  return served;
}

const connections = (count: number, addresses = 1): Turn[] =>
  Array.from({ length: count }, (_, at) => ({ address: `greedy ${at % addresses}` }));

it.each([50, 3000])('keeps one address to its share when a request takes %i ms', async (costMs) => {
  const served = keepAsking(new Budget(TERMS), connections(20), costMs);
  await vi.advanceTimersByTimeAsync(RUN_MS);
  expect(served.spentMs / RUN_MS).toBeGreaterThan(0.04);
  expect(served.spentMs / RUN_MS).toBeLessThan(0.08);
  expect(served.refusals[0]).toMatchObject({ status: 429, retryAfter: expect.any(Number) });
});

it.each([100, 2000])(
  'keeps many addresses to the share of all, and refuses no modest visitor, at %i ms a request',
  async (costMs) => {
    const budget = new Budget(TERMS);
    const greedy = keepAsking(budget, connections(80, 10), costMs);
    const visitor = keepAsking(budget, Array(5).fill({ address: 'visitor' }), 5, 2000);
    await vi.advanceTimersByTimeAsync(RUN_MS);
    expect((greedy.spentMs + visitor.spentMs) / RUN_MS).toBeLessThan(0.125);
    expect(greedy.refusals.length).toBeGreaterThan(0);
    expect(visitor.refusals.length).toBe(0);
    expect(visitor.spentMs).toBeGreaterThan(0);
  },
);

it('slows a download, and lets go of it only when its reader leaves', async () => {
  const budget = new Budget(TERMS);
  const reader = new AbortController();
  const turn = { address: 'reader', patient: reader.signal };
  const served = keepAsking(budget, [turn], 4000);
  await vi.advanceTimersByTimeAsync(RUN_MS);
  expect([served.spentMs, served.refusals]).toEqual([12_000, []]);
  reader.abort(new HttpError(400, 'Gone.'));
  await vi.advanceTimersByTimeAsync(1000);
  expect(served.refusals).toMatchObject([{ message: 'Gone.' }]);
});

it('charges less when there is no one to yield to', async () => {
  const served = keepAsking(new Budget(TERMS, () => 0.05), connections(1), 100);
  await vi.advanceTimersByTimeAsync(RUN_MS);
  expect(served.spentMs / RUN_MS).toBeGreaterThan(0.95);
});

it('takes a whole IPv6 network for one address', () => {
  const addresses = [
    '2001:db8::1',
    '2001:0DB8:0:0:5:6:7:8',
    '2001:db8:0:1::1',
    '::ffff:192.0.2.1',
    '::ffff:192.0.2.2',
  ];
  expect(addresses.map(networkOf).map((network, _, all) => all.indexOf(network))).toEqual([0, 0, 2, 3, 4]);
});

it('charges visitors more on a busy coordinator, and next to nothing when there is no one to yield to', () => {
  expect([demandFor(true, 0.4), demandFor(true, 0.6)]).toEqual([1, 3]);
  expect([demandFor(false, 0), demandFor(false, 1)]).toEqual([0.05, 0.05]);
});
