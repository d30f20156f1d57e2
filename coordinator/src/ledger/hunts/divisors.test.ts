import { blockOf } from '@prothgrid/shared/hunts';
import { parseKs } from '@prothgrid/shared/notation';
import { describe, expect, it } from 'vitest';
import { useDesk } from '../../app/testing/desk.js';
import { addHunt, finishHunt, joinHunter } from '../../app/testing/hunts.js';
import { sampleBlocks } from '../../policy/sample.js';
import { listCoverage } from '../../views/coverage.js';
import { listHunted } from '../../views/hunts.js';
import { mapSearch } from '../../views/search-map.js';
import { describeSearch, listSearches } from '../../views/searches.js';
import { checkLedger } from '../check/index.js';
import { orderRecheck } from '../rechecks/order.js';
import { cancelSearch } from '../searches/cancel.js';
import { updateSearch } from '../searches/change.js';
import { dropKs } from '../searches/drop.js';
import { extendSearch } from '../searches/extend.js';
import { revokeVolunteer } from '../volunteers/shut-out.js';
import { cutHuntJobs } from './cut.js';

const [SEED, RATE] = ['a seed', 0.04];
const desk = useDesk({ PROTHGRID_SAMPLE_SEED: SEED });

/** Keller's table has these, and no others, among k ≤ 2,000 and n = 13..16. */
const RANGE = { k: '1..2000', n: '13..16' };
const DIVISORS = ['1 16', '119 13', '37 16', '39 13', '397 16', '7 14', '973 16'];

const hunted = async (query = {}) =>
  (await listHunted(desk().grid, { limit: 100, ...query }, 'public')).items.map(
    ({ kFrom, kTo, nFrom, nTo, grade }) => `${kFrom}..${kTo} ${nFrom}..${nTo} ${grade}`,
  );

async function marksOf(id) {
  const { marks } = await mapSearch(desk().grid, id, 'public');
  return Object.fromEntries(
    marks.flatMap(({ mark, candidates }) => (candidates > 0 ? [[mark, candidates]] : [])),
  );
}

async function leaseOne(hand, range = RANGE) {
  const id = await addHunt(desk(), 'divisors', range);
  await cutHuntJobs(desk().grid, id, 1, 1);
  const [job] = await desk().lease(hand);
  return { id, job, ...(await desk().compute(job)) };
}

describe('a hunt for divisors', () => {
  it('keeps its hits, with their certificates and their m, and nothing of other numbers', async () => {
    const { db } = desk().grid;
    const id = await addHunt(desk(), 'divisors', RANGE);
    await finishHunt(desk(), id, await joinHunter(desk()));
    expect(await desk().primesOf(id)).toEqual(DIVISORS);
    expect(await db.fact.count()).toBe(DIVISORS.length);
    expect(await db.prime.findFirst({ where: { k: 7n } })).toMatchObject({
      certificate: expect.any(Object),
      divides: expect.arrayContaining([{ a: 2, b: 1, m: 12 }]),
    });
    const search = await describeSearch(desk().grid, id);
    expect(search).toMatchObject({
      state: 'complete',
      hunt: 'divisors',
      bases: [2],
      grade: 'sampled',
      sampled: 4000,
      timeProgress: 1,
    });
    expect(search.sieved + search.tested).toBe(4000);
    expect((await db.volunteer.findFirst()).credit).toBeGreaterThan(0);
  });

  it('is never shown as a list of all primes, nor to a program that has not asked', async () => {
    const { grid } = desk();
    const id = await addHunt(desk(), 'divisors', RANGE);
    await finishHunt(desk(), id, await joinHunter(desk(), true), 1e-9);
    expect(await hunted()).toEqual(['1..1999 13..16 verified']);
    expect(await marksOf(id)).toEqual({ hunted: 4000 });
    const { stages, cells } = await mapSearch(grid, id, 'public');
    expect(new Set(cells.flat().map((stage) => stages[stage]))).toEqual(new Set(['tested']));
    expect((await listCoverage(grid, { k: '7', limit: 9 }, 'public')).items).toMatchObject([
      { intervals: [], verifiedThrough: 0 },
    ]);
    expect((await listCoverage(grid, { limit: 9 }, 'public')).items).toEqual([]);
    const listed = async (form) => (await listSearches(grid, { limit: 9, form }, 'public')).items.length;
    expect([await listed(undefined), await listed('2,1'), await listed('all')]).toEqual([0, 0, 1]);
  });

  it('holds back a prime in its range that another search finds first, and does not list it', async () => {
    const id = await addHunt(desk(), 'divisors', RANGE, { holdHours: 1 });
    await desk().add({ k: '7', n: '14..20' });
    await desk().finish(await desk().join());
    const primes = await desk().grid.db.prime.findMany({ orderBy: { n: 'asc' } });
    expect(primes.map(({ n, publicAt, foundAt }) => [n, publicAt - foundAt])).toEqual([
      [14, 3_600_000],
      [20, 0],
    ]);
    expect(await desk().primesOf(id)).toEqual([]);
  });

  it('is offered to no worker of the first release', async () => {
    await cutHuntJobs(desk().grid, await addHunt(desk(), 'divisors', RANGE), 1, 1);
    expect(await desk().lease(await desk().join())).toEqual([]);
    expect(await desk().lease(await joinHunter(desk()))).toMatchObject([{ kind: 'divisors' }]);
  });

  it('takes any range in one row, and is cut only as it is worked', async () => {
    const id = await addHunt(desk(), 'divisors', { k: '1..9e18', n: '100..200' });
    await cutHuntJobs(desk().grid, id, 2, 3);
    expect(await desk().grid.db.stretch.count()).toBe(5);
    expect(Object.keys(await marksOf(id))).toEqual(['waiting', 'sieving']);
    expect((await describeSearch(desk().grid, id)).timeProgress).toBe(0);
  });

  it('is extended, rechecked and cancelled', async () => {
    const { grid } = desk();
    const hand = await joinHunter(desk());
    const id = await addHunt(desk(), 'divisors', { k: '1..100', n: '13..14' });
    await finishHunt(desk(), id, hand);
    await extendSearch(grid, id, { ks: parseKs('101..2000'), nTo: 16 });
    await finishHunt(desk(), id, hand);
    expect([await desk().primesOf(id), await marksOf(id)]).toEqual([DIVISORS, { sampled: 4000 }]);
    await expect(extendSearch(grid, id, { nTo: 50_001 })).rejects.toThrow('up to 50,000');

    await orderRecheck(grid, { searchId: id });
    expect([await hunted(), await desk().search(id)]).toMatchObject([
      [],
      { state: 'running', tested: 0, sampled: 0 },
    ]);
    await cutHuntJobs(grid, id, 1, 1);
    await desk().work(hand);
    await cutHuntJobs(grid, id, 1, 1);
    await cancelSearch(grid, id);
    expect(await hunted()).toEqual(['1..99 13..14 sampled']);
    expect(await marksOf(id)).toEqual({ sampled: 100, waiting: 3900 });
  });

  it('refuses what only an account of each candidate can do', async () => {
    const { grid } = desk();
    await expect(addHunt(desk(), 'divisors', RANGE, { firstPrime: true })).rejects.toThrow(
      'takes no --first-prime',
    );
    await expect(addHunt(desk(), 'twins', RANGE, { bases: [3] })).rejects.toThrow('Only a hunt for divisors');
    const id = await addHunt(desk(), 'divisors', RANGE);
    await expect(updateSearch(grid, id, { reserveSeconds: 60 })).rejects.toThrow('takes no --reservations');
    await expect(dropKs(grid, id, parseKs('7'))).rejects.toThrow('is a hunt');
  });

  it('fails the audit if a stretch is lost, or a counter is off', async () => {
    const { grid } = desk();
    const id = await addHunt(desk(), 'divisors', RANGE);
    await finishHunt(desk(), id, await joinHunter(desk()), 1e-9);
    await grid.db.stretch.deleteMany({ where: { nFrom: 14 } });
    const { faults } = await checkLedger(grid);
    expect(faults).toEqual(
      expect.arrayContaining([
        expect.stringMatching(/have 3000 candidates, and it has 4000/),
        expect.stringMatching(/as tested/),
      ]),
    );
    await desk().empty();
  });
});

describe('a stranger', () => {
  it.each([
    ['a prime that divides no Fermat number', ({ hits }) => hits.push(['5', 13]), 'false hit: 5*2^13+1'],
    ['a hit outside its job', ({ hits }) => hits.push(['5', 7]), 'outside its job'],
    ['a hit twice', ({ hits }) => hits.push(hits[0]), 'twice'],
    ['too few blocks', ({ blocks }) => blocks.pop(), '3 checksums for 4 blocks'],
    ['too many survivors', ({ blocks }) => (blocks[0][0] = 1001), 'more survivors'],
  ])('is refused for %s', async (_, spoil, reason) => {
    const hand = await joinHunter(desk());
    const { job, result } = await leaseOne(hand);
    spoil(result);
    await desk().answer(hand, job, { result });
    await desk().verify();
    expect([await desk().jobStates(), await desk().grid.db.prime.count()]).toEqual([['queued'], 0]);
    expect(desk().logged.join()).toContain(reason);
  });

  it('is refused for a product of two divisors', async () => {
    const hand = await joinHunter(desk());
    const { job, result } = await leaseOne(hand, { k: '19009615', n: '14' });
    await desk().answer(hand, job, { result: { ...result, hits: [['19009615', 14]] } });
    await desk().verify();
    expect(desk().logged.join()).toContain('false hit');
  });

  it('who skips a tenth of its blocks is caught, and all its blocks are done again', async () => {
    const { grid } = desk();
    // Each n is one block, and a job has ten. The cheat skips the one with n ≡ 3, where 39·2^13 + 1 divides F_11.
    const id = await addHunt(desk(), 'divisors', { k: '39', n: '10..4009' });
    const cheat = await joinHunter(desk());
    const isBanned = async () =>
      (await grid.db.volunteer.findFirst({ where: { id: cheat.volunteerId } })).state === 'banned';
    let passed = 0;
    for (; !(await isBanned()); passed++) {
      await cutTen(id);
      const [job] = await desk().lease(cheat);
      const { result } = await desk().compute(job);
      const at = result.blocks.findIndex((_, index) => (job.area.nFrom + index) % 10 === 3);
      result.blocks[at] = [result.blocks[at][0], '0123456789ABCDEF'];
      result.hits = result.hits.filter(([, n]) => n % 10 !== 3);
      await desk().answer(cheat, job, { result });
      await desk().verify();
      if (passed === 0)
        expect([await hunted(), await desk().primesOf(id)]).toEqual([['39..39 10..19 sampled'], []]);
    }
    const area = { kFrom: 39n, kTo: 39n, nFrom: 10, nTo: 4009 };
    const caughtAt = sampleBlocks(area, 1, RATE, SEED)
      .map((index) => blockOf(area, 1, index).n)
      .find((n) => n % 10 === 3);
    expect(passed).toBe(Math.floor(caughtAt / 10));
    expect(desk().logged.join()).toContain(`at n = ${caughtAt} came out otherwise`);
    expect([await hunted(), await desk().search(id)]).toMatchObject([
      [],
      { sieved: 0, tested: 0, sampled: 0 },
    ]);

    for (let job = 1; job < passed; job++) await cutHuntJobs(grid, id, 1, 1);
    const honest = await joinHunter(desk());
    while ((await desk().work(honest)) > 0);
    expect(await hunted()).toEqual([`39..39 10..${10 * passed + 9} sampled`]);
    expect(await desk().primesOf(id)).toEqual(['39 13']);
  });
});

/** Makes a job of the next ten n, by cutting the waiting stretch there. */
async function cutTen(searchId) {
  const { db } = desk().grid;
  const { id, ...row } = await db.stretch.findFirst({ where: { searchId, stage: 'waiting' } });
  await db.stretch.create({ data: { ...row, nFrom: row.nFrom + 10 } });
  await db.stretch.update({ where: { id }, data: { nTo: row.nFrom + 9 } });
  await cutHuntJobs(desk().grid, searchId, 1, 1);
}

it('does again what rests on a token that is revoked', async () => {
  const own = await joinHunter(desk(), true);
  const id = await addHunt(desk(), 'divisors', RANGE);
  await finishHunt(desk(), id, own);
  await revokeVolunteer(desk().grid, own.volunteerId);
  expect([await hunted(), await desk().search(id)]).toMatchObject([[], { state: 'running' }]);
  expect(await desk().primesOf(id)).toEqual(DIVISORS);
});

it('runs again level with the other searches, with no arrears to make up', async () => {
  const { grid } = desk();
  const id = await addHunt(desk(), 'divisors', RANGE);
  await finishHunt(desk(), id, await joinHunter(desk()));
  const other = await desk().add({ k: '3', n: '1..100' });
  await grid.db.search.update({ where: { id: other }, data: { served: 1e6 } });
  await orderRecheck(grid, { searchId: id });
  expect(await desk().search(id)).toMatchObject({ state: 'running', served: 1e6 });
});

it('samples blocks at its rate, and otherwise with another secret', () => {
  const area = { kFrom: 1n, kTo: 19_999n, nFrom: 5, nTo: 5 };
  const [one, other] = ['one', 'other'].map((secret) => sampleBlocks(area, 1, RATE, secret));
  // Four standard deviations, of 400.
  for (const { length } of [one, other]) expect(Math.abs(length - 400)).toBeLessThan(80);
  expect(one.filter((index) => other.includes(index)).length).toBeLessThan(40);
});
