/** The backup opens with all that it held. No verifier runs, so its waiting results change no count. */
import { afterAll, beforeAll, expect, it } from 'vitest';
import { cleanUp } from './support/cli.js';
import type { TestGrid } from './support/grid.js';
import { BASE_5_PRIMES, IDS, restoreGrid } from './support/half-done-0008.js';

let grid: TestGrid;

beforeAll(async () => {
  grid = await restoreGrid(['--no-verifier']);
});

afterAll(cleanUp);

it('passes the audit', () => grid.expectSound());

it('has each search and hunt as it was left', async () => {
  const { items } = await grid.call('listSearches', { query: { form: 'all' } });
  expect(items.toSorted((a, b) => a.id - b.id)).toMatchObject(
    [
      { k: '5', nFrom: 5900, nTo: 7000, proofs: true, candidates: 1101, sieved: 1065, tested: 24 },
      { k: '2..4', b: 5, c: -1, nFrom: 1, nTo: 2000, candidates: 6000, sieved: 5659, tested: 248 },
      {
        hunt: 'divisors',
        bases: [2],
        k: '1..1200001',
        nFrom: 7,
        nTo: 20,
        sieved: 2_686_458,
        tested: 313_547,
      },
      {
        hunt: 'twins',
        k: '1..299999',
        nFrom: 500,
        nTo: 500,
        sieveTo: '1300000000',
        sieved: 149_731,
        tested: 0,
      },
    ].map((search) => ({ ...search, state: 'running' })),
  );
  expect((await grid.call('listHunted')).items).toMatchObject([
    { searchId: IDS.divisors, kFrom: '1', kTo: '1200001', nFrom: 7, nTo: 11, grade: 'sampled' },
  ]);
});

it('has its primes, its volunteer and its waiting results', async () => {
  expect(await grid.primesOf(IDS.proth)).toEqual(['5 5947']);
  expect(await grid.primesOf(IDS.base5)).toEqual(BASE_5_PRIMES);
  expect(await grid.primesOf(IDS.divisors)).toEqual(['1 8', '1071 8', '5 7', '52347 7']);
  expect(await grid.call('getPrime', { params: { k: '1071', n: '8' } })).toMatchObject({
    finder: 'Ada',
    divides: expect.arrayContaining([{ a: 2, b: 1, m: 6 }]),
  });
  expect((await grid.call('listVolunteers')).items).toMatchObject([
    { name: 'Ada', team: 'Analysts', trusted: false, jobs: 9, tests: 272, factors: 9, primes: 27 },
  ]);
  expect((await grid.call('overview')).backlog.results).toBe(2);
});

it('has the list of survivors of its hunt for twins', async () => {
  const { stdout } = await grid.command('search', 'export', `${IDS.twins}`, '--format', 'abc');
  const [header, ...rows] = stdout.trim().split('\n');
  const ks = rows.map((row) => Number.parseInt(row));
  expect(header).toMatch(/Sieved to 1143056543$/);
  expect([ks.length, ks[0], ks.at(-1), ks.reduce((sum, k) => sum + k)]).toEqual([
    269, 1197, 299_967, 40_843_545,
  ]);
});
