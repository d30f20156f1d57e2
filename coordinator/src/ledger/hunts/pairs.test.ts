import { describe, expect, it } from 'vitest';
// oxlint-disable-next-line no-restricted-imports -- helpers for tests are not built, so they have no entry
import { gp, hasGp } from '../../../../shared/src/methods/testing/oracles.js';
import { useDesk } from '../../app/testing/desk.js';
import { addHunt, finishHunt, joinHunter, openList } from '../../app/testing/hunts.js';
import { idsOf } from '../../core/lists.js';
import { exportPairs } from '../../views/hunt-survivors.js';
import { describeSearch } from '../../views/searches.js';
import { judgePartners } from '../../work/verify/judge-hunts.js';
import { judgeTests } from '../../work/verify/judge-tests.js';
import { claimResults } from '../results/claim.js';
import { lineOfList } from '../rows/stretch.js';
import { cancelSearch } from '../searches/cancel.js';
import { updateSearch } from '../searches/change.js';
import { banVolunteer } from '../volunteers/shut-out.js';
import { cutHuntJobs } from './cut.js';
import { claimList, openList as enterList } from './lists.js';
import { settleHunt } from './settle.js';

const desk = useDesk();

const stages = async () =>
  (await desk().grid.db.stretch.findMany({ orderBy: { kFrom: 'asc' } })).map(({ stage }) => stage);

/** A list that the operator has sieved to `depth` only, so that workers have the rest to do. */
async function sieving(hunt, range, sieveTo, options, depth = 1000n) {
  const { grid } = desk();
  const id = await addHunt(desk(), hunt, range, { sieveTo, ...options });
  const list = await claimList(grid, id);
  const prepared = await grid.engine.prepareList(lineOfList(list.search, list), depth);
  await enterList(grid, list, { ...prepared, depth, speed: 1, seconds: 0 });
  return id;
}

async function exported(id) {
  let text = '';
  for await (const chunk of (await exportPairs(desk().grid, await desk().search(id)))()) text += chunk;
  return text.trim().split('\n');
}

describe.each([
  ['twins', 'k*2^n+1'],
  ['germain', 'k*2^(n+1)-1'],
])('a hunt for %s', (hunt, other) => {
  const pairsOf = (kFrom, kTo, nFrom, nTo) =>
    gp(
      `forstep(k = ${kFrom}, ${kTo}, 2, for(n = ${nFrom}, ${nTo}, if(isprime(k*2^n-1) && isprime(${other}), print(k, " ", n))))`,
    ).toSorted();

  it.runIf(hasGp)(
    'finds the pairs of PARI/GP from the very least, and keeps no other small number',
    async () => {
      const { db } = desk().grid;
      const id = await addHunt(desk(), hunt, { k: '1..60', n: '1..3' });
      await finishHunt(desk(), id, await joinHunter(desk()));
      const expected = pairsOf(1, 60, 1, 3);
      expect(expected).toContain('1 2');
      expect(await desk().primesOf(id)).toEqual(expected);
      expect(await db.fact.count()).toBe(await db.prime.count());
      expect(await describeSearch(desk().grid, id)).toMatchObject({
        state: 'complete',
        grade: 'verified',
        primes: expected.length,
      });
    },
  );

  it.runIf(hasGp)('has strangers sieve its list and test what is left', async () => {
    const id = await sieving(hunt, { k: '1000001..1020000', n: '70' }, 3_000_000n);
    const before = await desk().search(id);
    await finishHunt(desk(), id, await joinHunter(desk()), 1e-3);
    const after = await desk().search(id);
    expect(await desk().primesOf(id)).toEqual(pairsOf(1_000_001, 1_020_000, 70, 70));
    expect([after.state, after.sieved + after.tested]).toEqual(['complete', 10_000]);
    expect((await desk().grid.db.volunteer.findFirst()).factors).toBe(after.sieved - before.sieved);
    expect(after.tested).toBeLessThan(60);
  });
});

it('counts at once two Sophie Germain primes of which one is the partner of the other', async () => {
  // 5, 11 and 23 are prime.
  const id = await addHunt(desk(), 'germain', { k: '3', n: '1..2' });
  for (let lists = 0; lists < 2; lists++) await openList(desk(), id);
  while (await cutHuntJobs(desk().grid, id, 1, 1));
  const hand = await joinHunter(desk());
  for (const job of await desk().lease(hand, 2)) await desk().answer(hand, job);
  const { grid } = desk();
  const results = await claimResults(grid, idsOf(await grid.db.result.findMany()));
  const passed = [];
  for (const result of results)
    passed.push(await judgePartners(grid, await judgeTests(grid, result, result.body, {}), {}));
  await settleHunt(grid, id, passed);
  expect([await desk().primesOf(id), await grid.db.prime.count()]).toEqual([['3 1', '3 2'], 3]);
});

describe('a list', () => {
  const RANGE = { k: '1..30000', n: '300' };

  it('takes no false factor', async () => {
    await cutHuntJobs(desk().grid, await sieving('twins', RANGE, 100_000n), 1, 1);
    const hand = await joinHunter(desk());
    const [job] = await desk().lease(hand);
    const { result } = await desk().compute(job);
    result.factors[0][0]++;
    result.factors.length = 1;
    await desk().answer(hand, job, { result });
    await desk().verify();
    expect([await desk().jobStates(), await stages()]).toEqual([['queued'], ['sieving']]);
    expect(desk().logged.join()).toContain('a proper factor of neither member');
  });

  it('doubts a stranger who finds no factor, but not among primes above the roots of its numbers', async () => {
    const { grid } = desk();
    const hand = await joinHunter(desk());
    // These members are below 4,000².
    await cutHuntJobs(grid, await sieving('twins', { k: '1..2e6', n: '3' }, 10n ** 9n, {}, 4000n), 1, 1);
    await desk().work(hand);
    expect(await desk().jobStates()).toEqual([]);

    await cutHuntJobs(grid, await sieving('twins', RANGE, 100_000n), 1, 1);
    const [job] = await desk().lease(hand);
    await desk().answer(hand, job, { result: { kind: 'pairs', factors: [] } });
    await desk().verify();
    expect(desk().logged.filter((line) => line.includes('It found 0 factors'))).toHaveLength(1);
  });

  it('is ready at once when the operator lowers its target, and exported if it only sieves', async () => {
    const { grid } = desk();
    const id = await sieving('germain', RANGE, 10n ** 12n, { sieveOnly: true });
    await cutHuntJobs(grid, id, 1, 3);
    const whileSieving = await exported(id);
    await updateSearch(grid, id, { sieveTo: 1000n });
    expect([await stages(), await desk().jobStates(), await cutHuntJobs(grid, id, 1, 1)]).toEqual([
      ['ready'],
      [],
      false,
    ]);
    expect(await exported(id)).toEqual(whileSieving);
    expect(whileSieving[0]).toBe('ABC $a*2^$b-1 & $a*2^($b+1)-1 // Sieved to 1000');
    expect(await describeSearch(grid, id)).toMatchObject({
      sieved: 15_000 - (whileSieving.length - 1),
      processorSecondsLeft: 0,
    });
  });

  it('keeps every pair when it is cut into several ready stretches', async () => {
    const id = await sieving('twins', { k: '7..2000001', n: '200' }, 10n ** 12n, { sieveOnly: true });
    const whileSieving = await exported(id);
    await updateSearch(desk().grid, id, { sieveTo: 1000n });
    expect(await stages()).toEqual(['ready', 'ready', 'ready']);
    expect(await exported(id)).toEqual(whileSieving);
  });

  it('counts no more work as done than it has had, though fewer pairs survive than was forecast', async () => {
    const id = await sieving('twins', { k: '1..3e6', n: '1290000' }, 10n ** 9n, {}, 100n);
    const { timeProgress, processorSecondsLeft } = await describeSearch(desk().grid, id);
    expect(processorSecondsLeft).toBeGreaterThan(1e5);
    expect(timeProgress).toBeLessThan(1e-5);
  });

  it('is made by one coordinator at a time, and given up with its hunt', async () => {
    const { grid } = desk();
    const id = await addHunt(desk(), 'twins', { k: '1..1e13', n: '1290000' });
    const claimed = await claimList(grid, id);
    expect([await claimList(grid, id), await stages()]).toEqual([undefined, ['waiting', 'waiting']]);
    await desk().skip(60);
    expect(await claimList(grid, id)).toMatchObject({ id: claimed.id, kTo: claimed.kTo });

    const other = await sieving('twins', RANGE, 100_000n);
    await cutHuntJobs(grid, other, 1, 1);
    await cancelSearch(grid, other);
    expect([
      await grid.db.stretch.count({ where: { list: { not: null } } }),
      await desk().jobStates(),
    ]).toEqual([0, []]);
  });
});

it('keeps the facts of large tests, and a large prime that is no hit, and does not undo proved work at a ban', async () => {
  const { db } = desk().grid;
  // By PARI/GP: 23415·2^5001 + 1 is prime, and its twin is composite with no factor below 1,000.
  const id = await addHunt(desk(), 'twins', { k: '23415', n: '5001' }, { sieveTo: 1000n, holdHours: 1 });
  await openList(desk(), id);
  const hand = await joinHunter(desk());
  await finishHunt(desk(), id, hand);
  expect([await desk().primesOf(id), await db.fact.count()]).toEqual([[], 1]);
  const { publicAt, foundAt } = await db.prime.findFirst();
  expect(publicAt - foundAt).toBe(3_600_000);
  await banVolunteer(desk().grid, hand.volunteerId);
  expect([await stages(), (await desk().search(id)).state]).toEqual([['done'], 'complete']);
});
