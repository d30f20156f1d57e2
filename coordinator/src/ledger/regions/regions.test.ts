import { Readable } from 'node:stream';
import { parseRange, type RangeText } from '@prothgrid/shared/notation';
import { describe, expect, it } from 'vitest';
import { publishedPrimes } from '../../../../e2e/support/published.js';
import { useDesk } from '../../app/testing/desk.js';
import { ONE_THREAD } from '../../policy/sieve-plan.js';
import { selectionOfFile } from '../../work/files/selection.js';
import { openNextRegion } from '../../work/plan/opener.js';
import { createSearch } from '../searches/create.js';
import { claimRegion, renewRegionClaim } from './claim.js';

const desk = useDesk();

async function regionsOf(searchId: number): Promise<string[]> {
  const rows = await desk().grid.db.region.findMany({
    where: { searchId },
    orderBy: [{ nFrom: 'asc' }, { kFrom: 'asc' }],
  });
  return rows.map(({ stage, ks, nFrom, nTo }) => `${stage} ${ks} ${nFrom}..${nTo}`);
}

/** Searches a range with a sieve file, opening its regions as a coordinator does. */
async function searchWithFile(text: string, range: RangeText): Promise<{ id: number; notes: string[] }> {
  const { grid } = desk();
  const { selection, notes } = await selectionOfFile(Readable.from([Buffer.from(text)]), parseRange(range));
  const { id } = await createSearch(grid, { selection });
  while ((await grid.db.region.count({ where: { stage: 'waiting' } })) > 0)
    await openNextRegion(grid, { searchId: id, strength: ONE_THREAD }, new AbortController().signal);
  await desk().finish(await desk().join({ trusted: true }));
  return { id, notes };
}

describe('claimRegion', () => {
  it('cuts the first region off a range, and sets a covered k aside', async () => {
    const id = await desk().add({ k: '3,78557', n: '1..100000' });
    expect(await claimRegion(desk().grid, id)).toMatchObject({ ks: '3', nFrom: 1, nTo: 4096 });
    expect(await regionsOf(id)).toEqual([
      'waiting 3 1..4096',
      'covered 78557 1..100000',
      'waiting 3 4097..100000',
    ]);
    expect(await desk().search(id)).toMatchObject({ sieved: 100_000 });
  });

  it('gives a region to one coordinator at a time, until its claim lapses', async () => {
    const { grid } = desk();
    const id = await desk().add({ k: '3', n: '1..100000' });
    const first = await claimRegion(grid, id);
    await desk().skip(10);
    await renewRegionClaim(grid, first!.id);
    await desk().skip(10);
    expect(await claimRegion(grid, id)).toBeUndefined();
    await desk().skip(3);
    expect(await claimRegion(grid, id)).toMatchObject({ id: first!.id, nTo: 4096 });
  });

  it('opens nothing above an unfinished region of a search for first primes', async () => {
    const id = await desk().add({ k: '47', n: '1..1000' }, { firstPrime: true });
    while (await desk().open(id));
    expect((await regionsOf(id)).filter((region) => region.startsWith('testing'))).toHaveLength(1);
    expect((await regionsOf(id)).at(-1)).toMatch(/^waiting/);
  });
});

describe('openRegion', () => {
  it('counts what the small sieve removes, and finishes a region that has no survivor', async () => {
    const id = await desk().add({ cullen: true, n: '2..3' });
    await desk().open(id);
    expect(await regionsOf(id)).toEqual(['done  2..3']);
    expect(await desk().search(id)).toMatchObject({ sieved: 2 });
  });

  it('tests and names a number that a sieve file leaves out with no factor up to its stated depth', async () => {
    const { id } = await searchWithFile('ABC 3*2^$a+1 // Sieved to 1000\n189\n209\n', {
      k: '3',
      n: '189..209',
    });
    expect(await desk().primesOf(id)).toEqual(publishedPrimes(3, 3, 189, 209));
    expect(await desk().search(id)).toMatchObject({ state: 'complete', assumed: 0 });
    expect(desk().logged).toContainEqual(expect.stringMatching(/leaves out .* up to 1,000.*3\*2\^201\+1/));
  });

  it('takes the word of a deeper file, and says so in the count', async () => {
    const { id } = await searchWithFile('ABC 3*2^$a+1 // Sieved to 1000000000\n189\n209\n', {
      k: '3',
      n: '189..209',
    });
    expect(await desk().primesOf(id)).toEqual(['3 189', '3 209']);
    expect((await desk().search(id)).assumed).toBeGreaterThan(0);
  });

  it('searches the part of a range of which the file says nothing, and warns of it', async () => {
    const { id, notes } = await searchWithFile('ABC 3*2^$a+1 // Sieved to 1000000000\n202\n', {
      k: '3..5',
      n: '1..202',
    });
    expect(await desk().primesOf(id)).toEqual(publishedPrimes(3, 5, 1, 202));
    expect(await desk().search(id)).toMatchObject({ state: 'complete', assumed: 0 });
    expect(notes).toEqual([
      expect.stringMatching(/speaks only for .*--k 3 --n 202\.\.202.* other 403 candidates/),
    ]);
  });
});
