import { checkPrimeSync } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { verifyRangeCertificate } from '@prothgrid/engine/range-certificate';
import { type Page, type Prime } from '@prothgrid/shared/api';
import { parseKs, parseRange, type RangeText } from '@prothgrid/shared/notation';
import { type Candidate, candidateOfJson, formatCandidate, valueOf } from '@prothgrid/shared/numbers';
import { ALL_FORMS, candidatesOfJob } from '@prothgrid/shared/protocol';
import { cellReader, countCandidates } from '@prothgrid/shared/regions';
import { describe, expect, it } from 'vitest';
import { type Hand, SMALLEST_JOB, useDesk } from '../app/testing/desk.js';
import { writeFeed } from '../doors/announcements/feed.js';
import { takeFinds } from '../ledger/facts/finders.js';
import { cutJobs } from '../ledger/jobs/cut.js';
import { orderRecheck } from '../ledger/rechecks/order.js';
import { dropKs } from '../ledger/searches/drop.js';
import { extendSearch } from '../ledger/searches/extend.js';
import { restoreKs } from '../ledger/searches/restore.js';
import { importFile } from '../work/files/import-file.js';
import { exportCertificate } from './certificate.js';
import { listCoverage } from './coverage.js';
import { estimateSearch } from './estimate.js';
import { describeNumber, lookUp } from './numbers.js';
import { readOverview } from './overview.js';
import { exportPrimes } from './prime-exports.js';
import { eachPrime, listPrimes, listSearchPrimes } from './primes.js';
import { exportResults } from './results.js';
import { mapSearch } from './search-map.js';
import { describeSearch, listSearches } from './searches.js';
import { listStops } from './stops.js';

const desk = useDesk();
const join = (): Promise<Hand> => desk().join({ can: { forms: ALL_FORMS, kinds: ['sieve', 'test'] } });
const nameOf = (prime: Parameters<typeof candidateOfJson>[0]): string =>
  formatCandidate(candidateOfJson(prime));

/** By OpenSSL's test, which shares nothing with ours. */
function truePrimes(given: RangeText): Candidate[] {
  const range = parseRange(given);
  const all = Array.from({ length: Number(countCandidates(range)) }, (_, cell) => cell).map(
    cellReader(range),
  );
  return all.filter((candidate) => checkPrimeSync(valueOf(candidate)));
}

async function run(range: RangeText, options = {}): Promise<number> {
  const id = await desk().add(range, options);
  await desk().finish(await join());
  expect((await desk().search(id)).state).toBe('complete');
  return id;
}

describe('a search of another form', () => {
  it.each<RangeText>([
    { k: '1..9', n: '1..70', c: -1 },
    { k: '1..12', n: '1..30', b: 5 },
    { k: '7..12', n: '1..20', b: 9, c: -1 },
    { cullen: true, n: '1..130', c: -1 },
    { cullen: true, n: '1..60', b: 4 },
  ])('finds its primes, counts every candidate on its map, and is certified: %j', async (range) => {
    const { grid } = desk();
    const id = await run(range, { proofs: true });
    const primes = await listSearchPrimes(grid, id);
    expect(primes.map(nameOf).toSorted()).toEqual(truePrimes(range).map(formatCandidate).toSorted());
    const { marks, primes: mapped } = await mapSearch(grid, id, 'public');
    const settled = marks.filter(({ mark }) => mark === 'verified' || mark === 'covered');
    expect(settled.reduce((sum, { candidates }) => sum + candidates, 0)).toBe(
      Number(countCandidates(parseRange(range))),
    );
    expect(mapped).toHaveLength(primes.length);
    const results = await text(exportResults(grid, await desk().search(id), {}, 'llr'));
    expect(results.match(/is prime/g)).toHaveLength(primes.length);
    const certificate = await exportCertificate(grid, id);
    expect(await verifyRangeCertificate(certificate, grid.engine)).toMatchObject({ valid: true });
  });

  it('gives the index in its own base, where that is a power', async () => {
    const id = await run({ cullen: true, n: '1..40', b: 4 });
    expect((await listSearchPrimes(desk().grid, id)).map(({ cullen }) => cullen)).toEqual([1, 3, 7, 33]);
  });

  it('shares its facts with the base of which its own is a power', async () => {
    const { grid } = desk();
    const { tested } = await desk().search(await run({ k: '13438', n: '1..150', b: 16 }));
    const second = await run({ k: '6719', n: '5..601' });
    expect(tested).toBeGreaterThan(0);
    expect(await desk().search(second)).toMatchObject({ reused: tested });
    expect(await lookUp(grid, '13438*16^100+1', 'public', 'all')).toMatchObject({
      k: '6719',
      n: 401,
      searches: [1, 2],
    });
  });

  it('keeps apart numbers of one k and n', async () => {
    const { grid } = desk();
    await run({ k: '3', n: '60..70' });
    await run({ k: '3', n: '60..70', c: -1 });
    const statusOf = async (c: 1 | -1, n: number): Promise<string> =>
      (await describeNumber(grid, { k: 3n, n, form: { b: 2, c } }, 'public')).status;
    expect([await statusOf(1, 66), await statusOf(-1, 66)]).toEqual(['prime', 'composite']);
    expect([await statusOf(1, 64), await statusOf(-1, 64)]).toEqual(['composite', 'prime']);
    expect((await describeNumber(grid, { k: 3n, n: 66, form: { b: 5, c: 1 } }, 'public')).searches).toEqual(
      [],
    );
  });

  it('stops each k as written at its first prime', async () => {
    const range = { k: '1..7', n: '1..40', b: 4, c: -1 } as const;
    const id = await run(range, { firstPrime: true });
    const { items } = await listStops(desk().grid, id, { limit: 100 }, 'public');
    expect(items.map(({ k, n, least }) => [k, n, least])).toEqual([
      ['1', 1, true],
      ['2', 1, true],
      ['3', 1, true],
      ['5', 1, true],
      ['6', 1, true],
      ['7', undefined, undefined],
    ]);
    expect(items.at(-1)?.covering).toEqual({ period: 1, primes: [3] });
    expect((await describeSearch(desk().grid, id)).primes).toBe(5);
  });

  it('is dropped, restored, extended, rechecked and covered in its own k', async () => {
    const { grid } = desk();
    const form = { b: 25, c: -1 } as const;
    const [id, hand] = [await desk().stock({ k: '10..30', n: '10..40', ...form }, 2), await join()];
    await dropKs(grid, id, parseKs('20', form));
    await desk().finish(hand);
    const through = async (): Promise<number | undefined> =>
      (await listCoverage(grid, { form: '25,-1', k: '20', limit: 1 }, 'public')).items[0]?.intervals.at(-1)
        ?.to;
    expect((await through()) ?? 0).toBeLessThan(40);
    await restoreKs(grid, id, parseKs('20', form));
    await extendSearch(grid, id, { ks: parseKs('2..9', form), nFrom: 1 });
    await desk().finish(hand);
    expect(await through()).toBe(40);
    const { total } = await orderRecheck(grid, { range: parseRange({ k: '20', n: '1..40', ...form }) });
    expect(total).toBeGreaterThan(0);
    expect((await mapSearch(grid, id, 'public')).marks).toContainEqual({
      mark: 'doubted',
      candidates: total,
    });
    expect(
      (await listCoverage(grid, { form: '25,-1', k: '20', limit: 1 }, 'public')).items[0]?.verifiedThrough,
    ).toBeLessThan(40);
    await desk().finish(hand);
    expect((await listSearchPrimes(grid, id)).map(nameOf).toSorted()).toEqual(
      truePrimes({ k: '2..30', n: '1..40', ...form })
        .map(formatCandidate)
        .toSorted(),
    );
  });

  it('takes imports of several forms, and tests each in a job of its own form', async () => {
    const { grid } = desk();
    const file = '3*2^64-1 is prime!\n3*2^66+1 is prime!\n3*2^66-1 is prime!\n2*3^54+1 is prime!\n';
    await importFile(grid, [Buffer.from(file)], { policy: 'retest' });
    await desk().finish(await join());
    const { items } = await listPrimes(grid, { form: 'all', sort: 'digits', limit: 9 }, 'public');
    expect(items.map(nameOf)).toEqual(['3*2^64-1', '3*2^66+1', '2*3^54+1']);
    expect(await grid.db.disagreement.findMany()).toMatchObject([{ n: 66, formCode: -2, before: 'prime' }]);
  });

  it('is forecast by the weights of its own form', async () => {
    for (const range of [
      { k: '1..600', n: '1..40', b: 6 },
      { k: '1..600', n: '1..40', b: 3, c: -1 },
    ] as const) {
      const { expectedPrimes } = await estimateSearch(desk().grid, {
        selection: { source: 'range', range: parseRange(range) },
      });
      expect(expectedPrimes / truePrimes(range).length).toBeCloseTo(1, 0.6);
    }
    // There are 13 such Woodall primes, by OEIS A002234.
    const woodall = parseRange({ cullen: true, n: '1..600', c: -1 });
    const { expectedPrimes } = await estimateSearch(desk().grid, {
      selection: { source: 'range', range: woodall },
    });
    expect(expectedPrimes).toBeGreaterThan(7);
  });
});

describe('an old program', () => {
  it('is offered no job of another form, and takes the tests of base 16', async () => {
    const old = await desk().join();
    await desk().stock({ k: '3..9', n: '100..200', c: -1 }, 1);
    expect(await desk().lease(old, 4)).toEqual([]);
    const id = await desk().add({ k: '2..30', n: '30..60', b: 16 });
    await desk().open(id, 2n ** 21n);
    await cutJobs(desk().grid, id, SMALLEST_JOB, 1);
    expect(await desk().lease(old, 4)).toEqual([]);
    await desk().stock({ k: '6', n: '30..600', b: 16 }, 1);
    const [job, ...others] = await desk().lease(old, 4);
    expect(others).toEqual([]);
    expect(job?.kind === 'test' && candidatesOfJob(job).map(({ k, n, form }) => [k, n % 4, form])[0]).toEqual(
      [3n, 1, undefined],
    );
  });

  it('is shown no other form unless it asks', async () => {
    const { grid } = desk();
    await run({ k: '3', n: '1..5' });
    const id = await run({ k: '3', n: '1..5', c: -1 });
    const names = async (filter = {}): Promise<string[]> =>
      (await listPrimes(grid, { ...filter, limit: 99 }, 'public')).items.map(nameOf);
    expect(await names()).toEqual(['3*2^1+1', '3*2^2+1', '3*2^5+1']);
    expect(await names({ form: '2,-1' })).toEqual(['3*2^1-1', '3*2^2-1', '3*2^3-1', '3*2^4-1']);
    expect(await names({ search: id })).toEqual(await names({ form: '2,-1' }));
    expect(await text(exportPrimes(grid, {}, 'csv', 'public'))).toMatch(/^k,n,cullen,.*\n(3,\d,.*\n){3}$/s);
    expect(await text(exportPrimes(grid, { form: 'all' }, 'csv', 'public'))).toMatch(
      /^k,b,n,c,.*3,2,1,-1,.*3,2,1,1,/s,
    );
    expect((await listSearches(grid, { limit: 9 }, 'public')).items).toHaveLength(1);
    expect((await listSearches(grid, { form: 'all', limit: 9 }, 'public')).items[0]).toMatchObject({
      b: 2,
      c: -1,
    });
    expect(await readOverview(grid, 'public')).toMatchObject({ primes: 3, searches: [{ id: 1 }] });
    expect(await readOverview(grid, 'public', 'all')).toMatchObject({ primes: 7 });
    expect(await writeFeed(grid, '')).not.toContain('3*2^4-1');
    expect(await writeFeed(grid, '', 'all')).toContain('/primes/3/4?form=2,-1');
    expect(await takeFinds(grid, [1, 2], 99, [1, 2])).toHaveLength(3);
    expect(await takeFinds(grid, [1, 2], 99)).toHaveLength(4);
  });
});

it('pages through the primes of every form in each order, and meets each once', async () => {
  const { grid } = desk();
  for (const form of [{}, { c: -1 }, { b: 3 }] as const) await run({ k: '1..7', n: '1..6', ...form });
  const all: string[] = [];
  for await (const prime of eachPrime(grid, { form: 'all' }, 'public')) all.push(nameOf(prime));
  for (const sort of ['k', 'n', 'digits', 'date', 'finder', 'cullen'] as const) {
    const seen: string[] = [];
    for (let cursor: string | null = ''; cursor !== null;) {
      const page: Page<Prime> = await listPrimes(grid, { form: 'all', sort, limit: 5, cursor }, 'public');
      seen.push(...page.items.map(nameOf));
      cursor = page.next;
    }
    expect(seen.toSorted()).toEqual(all.toSorted());
  }
});
