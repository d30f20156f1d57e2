import {
  addressOf,
  describeState,
  PRIME_FORMATS,
  PRIME_SORTS,
  type Route,
  type RouteName,
  type RouteRequest,
  ROUTES,
} from '@prothgrid/shared/api';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { addPrime, addSearch, addVolunteer } from '../app/testing/rows.js';
import { useServers } from '../app/testing/served.js';
import type { Grid } from '../core/context.js';

const { serve } = useServers();
afterEach(() => vi.useRealTimers());

const HOUR_MS = 3_600_000;
/** 3·2^161+1 is a composite that the small sieve leaves, and 3·2^189+1 and 3·2^201+1 are prime. */
const NUMBERS = [161, 189, 201].map((n) => ({ k: '3', n: `${n}` }));

/** Every address that the public may read, for the searches 1 and 2, the volunteer 1 and those numbers. */
function publicAddresses(): string[] {
  const addresses = (Object.keys(ROUTES) as RouteName[]).flatMap((name) => {
    const route: Route = ROUTES[name];
    if (route.admin === true || route.method !== 'GET') return [];
    const all = route.path.includes(':k')
      ? NUMBERS
      : route.path.includes(':id')
        ? [{ id: 1 }, { id: 2 }]
        : [undefined];
    return all.map((params) => addressOf(name, { params } as RouteRequest<RouteName>));
  });
  return [
    ...addresses,
    ...PRIME_SORTS.map((sort) => addressOf('listPrimes', { query: { sort, limit: 1 } })),
    ...PRIME_FORMATS.map((format) => addressOf('exportPrimes', { query: { format, search: 1 } })),
    addressOf('lookUp', { query: { q: '3*2^189+1' } }),
    '/metrics',
  ];
}

async function publicView(): Promise<Record<string, unknown>> {
  const { app } = await serve();
  const view: Record<string, unknown> = {};
  for (const url of publicAddresses()) {
    const { statusCode, body } = await app.inject(url);
    expect(statusCode, url).toBeLessThan(500);
    view[url] = [statusCode, url === '/metrics' ? body.match(/^prothgrid_(?!http|event_loop).*/gm) : body];
  }
  return view;
}

/** Two searches of one range, of which the first holds its primes. 3·2^189+1 is taken for composite. */
async function twoSearches(firstPrime: boolean): Promise<Grid> {
  vi.useFakeTimers({ toFake: ['Date'] });
  const { grid } = await serve();
  const range = { k: '3..5', n: '150..300' };
  const regions = [{ n: '150..200' }, { n: '201..300', stage: 'waiting' as const }];
  await addVolunteer(grid, 'Ann', { team: 'Lab' });
  await addSearch(grid, range, regions, { holdHours: 24, firstPrime });
  await addSearch(grid, range, regions, { firstPrime });
  await grid.db.search.updateMany({ data: { createdAt: new Date(Date.now() - 50 * HOUR_MS) } });
  await addPrime(grid, 5, 151, { searchId: 1, volunteerId: 1, foundAt: new Date(Date.now() - 49 * HOUR_MS) });
  await grid.db.fact.createMany({
    data: [161, 189].map((n) => ({ k: 3n, n, evidence: 'rerun' as const, value: 1n, workerId: 1 })),
  });
  return grid;
}

async function findHeldPrime(grid: Grid): Promise<void> {
  await grid.db.fact.deleteMany({ where: { n: 189 } });
  const columns = {
    searchId: 1,
    volunteerId: 1,
    finder: 'Ann',
    publicAt: new Date(Date.now() + 24 * HOUR_MS),
  };
  const primeId = await addPrime(grid, 3, 189, columns);
  await grid.db.searchPrime.create({ data: { searchId: 2, primeId } });
}

describe('a held prime', () => {
  it('changes nothing that the public can read', async () => {
    const grid = await twoSearches(false);
    const without = await publicView();
    await findHeldPrime(grid);
    expect(await publicView()).toEqual(without);
  });

  it('changes nothing even where its k stops there', async () => {
    const grid = await twoSearches(true);
    const without = await publicView();
    await findHeldPrime(grid);
    await grid.db.stop.createMany({ data: [1, 2].map((searchId) => ({ searchId, k: 3n, n: 189 })) });
    await grid.db.region.updateMany({
      where: { stage: 'waiting' },
      data: { stage: 'skipped', doneThrough: 300 },
    });
    await grid.db.search.updateMany({ data: { skipped: 111 } });
    // The amount of work that was done would show where the k stopped.
    const work = { credit: 0.1, tests: 12, factors: 3 };
    await grid.db.volunteer.updateMany({ data: { ...work, jobs: 2 } });
    await grid.db.volunteerDay.create({ data: { ...work, volunteerId: 1, day: new Date() } });
    await grid.db.worker.updateMany({ data: { jobs: 2 } });
    await grid.db.activity.create({
      data: { at: new Date(Date.now() - 60_000), searchId: 1, tests: 12, factors: 3, seconds: 1 },
    });
    expect(await publicView()).toEqual(without);
    await grid.db.search.updateMany({ data: { state: 'complete', completedAt: new Date() } });
    const served = await serve();
    expect((await served.call('listSearches', { query: { state: 'running' } })).items).toHaveLength(2);
    expect((await served.call('listSearches', { query: { state: 'complete' } })).items).toEqual([]);
  });

  it('is shown to the operator, and to all when its time is up', async () => {
    const grid = await twoSearches(false);
    await findHeldPrime(grid);
    const served = await serve();
    const statuses = (viewer?: 'operator'): Promise<string[]> =>
      Promise.all(NUMBERS.map(async (params) => (await served.call('getNumber', { params }, viewer)).status));
    expect(await statuses()).toEqual(['waiting', 'waiting', 'waiting']);
    expect(await statuses('operator')).toEqual(['composite', 'prime', 'waiting']);
    expect(await served.call('overview', {}, 'operator')).toMatchObject({
      primes: 2,
      latestPrimes: [{ n: 189, heldUntil: expect.any(String) }, { n: 151 }],
      attention: expect.arrayContaining([expect.objectContaining({ kind: 'held-primes', count: 1 })]),
    });
    expect((await served.call('coverage')).items[0]?.intervals).toEqual([
      { from: 150, to: 200, grade: 'verified', provisional: true },
    ]);
    expect((await served.send('searchResults', { params: { id: 2 } })).statusCode).toBe(403);

    const yesterday = new Date(Date.now() - 25 * HOUR_MS);
    await grid.db.fact.updateMany({ data: { at: yesterday } });
    await grid.db.prime.updateMany({
      where: { n: 189 },
      data: { foundAt: yesterday, publicAt: new Date(Date.now() - HOUR_MS) },
    });
    expect(await statuses()).toEqual(['composite', 'prime', 'waiting']);
    expect((await served.send('feed')).body).toContain('<title>3*2^189+1 is prime</title>');
    await grid.db.search.updateMany({ data: { state: 'complete', completedAt: yesterday } });
    expect((await served.send('searchResults', { params: { id: 2 } })).body).toContain('3*2^189+1 is prime!');
  });

  it('is spoken of wherever a list may lack one', async () => {
    const grid = await twoSearches(false);
    const served = await serve();
    const isProvisional = async (query: object): Promise<boolean> =>
      (await served.call('listPrimes', { query })).provisional;
    expect(await Promise.all([{}, { search: 2 }, { k: '3' }, { k: '7' }].map(isProvisional))).toEqual([
      true,
      true,
      true,
      false,
    ]);
    await grid.db.search.updateMany({ data: { state: 'complete', completedAt: new Date(), tested: 302 } });
    const complete = await served.call('getSearch', { params: { id: 1 } });
    expect(describeState(complete)).toBe('complete, results held back');
    // A search that has a prime runs on until it is studied.
    await findHeldPrime(grid);
    await grid.db.search.updateMany({ data: { state: 'running', completedAt: null } });
    expect(await served.call('getSearch', { params: { id: 1 } })).toEqual(complete);
    expect((await served.call('listSearches', { query: { state: 'complete' } })).items).toHaveLength(2);
  });

  it('of a cancelled search is held as long, and no longer', async () => {
    const grid = await twoSearches(false);
    const served = await serve();
    await served.call('cancelSearch', { params: { id: 1 } });
    expect(await served.call('getSearch', { params: { id: 2 } })).toMatchObject({ provisional: true });
    await grid.db.auditEntry.updateMany({ data: { at: new Date(Date.now() - 25 * HOUR_MS) } });
    expect(await served.call('getSearch', { params: { id: 2 } })).toMatchObject({ provisional: false });
  });
});
