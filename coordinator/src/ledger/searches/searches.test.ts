import { parseKs } from '@prothgrid/shared/notation';
import { formatRange } from '@prothgrid/shared/regions';
import { describe, expect, it } from 'vitest';
import { publishedPrimes } from '../../../../e2e/support/published.js';
import { SMALLEST_JOB, useDesk } from '../../app/testing/desk.js';
import { readTracts } from '../account/tracts.js';
import { cutJobs } from '../jobs/cut.js';
import { expireLeases } from '../leases/expire.js';
import { cancelSearch } from './cancel.js';
import { updateSearch } from './change.js';
import { completeSearches } from './complete.js';
import { dropKs } from './drop.js';
import { extendSearch } from './extend.js';
import { pauseSearch, resumeSearch } from './pause.js';
import { restoreKs } from './restore.js';

const desk = useDesk();

async function tractsOf(id: number, standing?: string): Promise<string[]> {
  const tracts = await readTracts(desk().grid.db, [await desk().search(id)]);
  return tracts
    .filter((tract) => tract.standing === (standing ?? tract.standing))
    .map((tract) => `${tract.standing} ${formatRange(tract.range)}`);
}

/** The n up to which a k is decided, in a search of one region. */
async function reachOf(id: number, k: bigint): Promise<number> {
  const tracts = await readTracts(desk().grid.db, [await desk().search(id)]);
  const own = tracts.find(
    ({ standing, range }) =>
      standing === 'decided' &&
      range.family === 'proth' &&
      range.ks.some(({ from, to }) => from <= k && k <= to),
  );
  return own?.range.nTo ?? 0;
}

describe('createSearch', () => {
  it('makes one waiting region of a range of any size', async () => {
    const id = await desk().add({ k: '3..99999', n: '1..1e7' });
    expect(await tractsOf(id)).toEqual(['waiting --k 3..99999 --n 1..10000000']);
  });

  it('stops a k whose first prime is on record below the range, and tests nothing of it', async () => {
    const hand = await desk().join();
    await desk().add({ k: '47', n: '1..1000' }, { firstPrime: true });
    await desk().finish(hand);
    const id = await desk().add({ k: '47', n: '1001..5000' }, { firstPrime: true });
    await desk().finish(hand);
    expect(await desk().search(id)).toMatchObject({ state: 'complete', tested: 0, skipped: 4000 });
    expect(await desk().primesOf(id)).toEqual(['47 583']);
  });

  it('does not give a held prime away by stopping at it', async () => {
    await desk().add({ k: '47', n: '1..1000' }, { holdHours: 24 });
    await desk().finish(await desk().join());
    expect(
      await desk().primesOf(await desk().add({ k: '47', n: '1001..2000' }, { firstPrime: true })),
    ).toEqual([]);
  });
});

describe('pauseSearch and resumeSearch', () => {
  it('hold back its jobs, and count those that are out', async () => {
    const hand = await desk().join();
    const id = await desk().stock({ k: '3', n: '1..600' }, 2);
    const [job] = await desk().lease(hand);
    await pauseSearch(desk().grid, id);
    expect(await desk().lease(hand)).toEqual([]);
    expect(await cutJobs(desk().grid, id, SMALLEST_JOB, 1)).toBe(false);
    await desk().answer(hand, job!);
    await desk().verify();
    expect(await desk().search(id)).toMatchObject({ state: 'paused', tested: 8 });
    await resumeSearch(desk().grid, id);
    expect(await desk().lease(hand)).toHaveLength(1);
  });
});

describe('cancelSearch', () => {
  it('keeps what was verified, gains nothing from the jobs that it deletes, and recalls them', async () => {
    const hand = await desk().join();
    const id = await desk().stock({ k: '3', n: '1..600' }, 6);
    await desk().work(hand, 2);
    const before = await tractsOf(id);
    const [out, answered] = await desk().lease(hand, 2);
    await desk().answer(hand, answered!);
    await cancelSearch(desk().grid, id);
    await desk().verify();
    expect(before).toEqual([expect.stringMatching(/^decided/), expect.stringMatching(/^testing/)]);
    expect(await tractsOf(id)).toEqual(before);
    expect(await desk().search(id)).toMatchObject({ state: 'cancelled', tested: 16 });
    expect(desk().recalled).toEqual([{ jobId: out!.id, workerId: hand.workerId }]);
    await expect(resumeSearch(desk().grid, id)).rejects.toThrow(/is cancelled/);
  });

  it('does not count the depth of sieve jobs that never came back', async () => {
    const id = await desk().add({ k: '3', n: '500..600' });
    await desk().open(id, 2n ** 24n);
    await cutJobs(desk().grid, id, 1, 3);
    await cancelSearch(desk().grid, id);
    expect(await desk().grid.db.region.findFirst()).toMatchObject({ depth: 2n ** 20n, sieveCut: 2n ** 20n });
  });
});

describe('updateSearch', () => {
  it('applies new terms to the jobs that are out', async () => {
    const id = await desk().stock({ k: '3', n: '1..600' }, 1);
    await desk().lease(await desk().join());
    await updateSearch(desk().grid, id, { leaseSeconds: 5 });
    await desk().skip(6);
    await expireLeases(desk().grid);
    expect(await desk().jobStates()).toEqual(['queued']);
  });
});

describe('extendSearch', () => {
  it('reopens a complete search, with no gap and no overlap', async () => {
    const hand = await desk().join();
    const id = await desk().add({ k: '5..7', n: '50..200' });
    await desk().finish(hand);
    await extendSearch(desk().grid, id, { ks: parseKs('3..9'), nFrom: 1, nTo: 300 });
    expect(await desk().search(id)).toMatchObject({ state: 'running', candidates: 1200 });
    await desk().finish(hand);
    expect(await desk().search(id)).toMatchObject({ state: 'complete', reused: 0 });
    expect(await desk().primesOf(id)).toEqual(publishedPrimes(3, 9, 1, 300));
  });
});

describe('dropKs and restoreKs', () => {
  it('a dropped k keeps what it had verified, and gains nothing as the others go on', async () => {
    const hand = await desk().join();
    const id = await desk().stock({ k: '3..7', n: '1..600' }, 8);
    await desk().work(hand, 8);
    const reach = await reachOf(id, 5n);
    expect(reach).toBeGreaterThan(50);
    await dropKs(desk().grid, id, parseKs('5'));
    await desk().finish(hand);
    const kept = await reachOf(id, 5n);
    expect(kept).toBeGreaterThanOrEqual(reach);
    expect((await desk().primesOf(id)).filter((prime) => prime.startsWith('5 '))).toEqual(
      publishedPrimes(5, 5, 1, kept),
    );
    expect(await tractsOf(id, 'dropped')).toEqual([`dropped --k 5 --n ${kept + 1}..600`]);
    expect([await reachOf(id, 3n), await reachOf(id, 7n)]).toEqual([600, 600]);

    await restoreKs(desk().grid, id, parseKs('5'));
    expect(await desk().search(id)).toMatchObject({
      state: 'running',
      skipped: 0,
      droppedCount: 0,
      dropped: '',
    });
    expect([await reachOf(id, 3n), await reachOf(id, 5n)]).toEqual([600, kept]);
    await desk().finish(hand);
    expect(await desk().primesOf(id)).toEqual(publishedPrimes(3, 7, 1, 600));
    expect(await tractsOf(id)).toEqual(['decided --k 3..7 --n 1..600']);
  });

  it('a k that is dropped before its region is opened is set aside whole, and can be restored', async () => {
    const hand = await desk().join();
    const id = await desk().add({ k: '3..7', n: '1..300' });
    await dropKs(desk().grid, id, parseKs('3,7'));
    await desk().finish(hand);
    expect(await desk().search(id)).toMatchObject({ state: 'complete', skipped: 600, droppedCount: 600 });
    await restoreKs(desk().grid, id, parseKs('7'));
    await desk().finish(hand);
    expect(await desk().search(id)).toMatchObject({ state: 'complete', skipped: 300, dropped: '3' });
    expect(await desk().primesOf(id)).toEqual(publishedPrimes(5, 7, 1, 300));
  });

  it('a search whose last k is dropped is paused, never complete', async () => {
    const hand = await desk().join();
    const id = await desk().stock({ k: '3', n: '1..600' }, 3);
    const [job] = await desk().lease(hand);
    await dropKs(desk().grid, id, parseKs('3'));
    await desk().finish(hand);
    expect(await desk().search(id)).toMatchObject({ state: 'paused' });
    expect(desk().recalled).toEqual([{ jobId: job!.id, workerId: hand.workerId }]);
    await expect(resumeSearch(desk().grid, id)).rejects.toThrow(/Restore one/);
    await restoreKs(desk().grid, id, parseKs('3'));
    await desk().finish(hand);
    expect(await desk().primesOf(id)).toEqual(publishedPrimes(3, 3, 1, 600));
  });

  it('refuse a k that the search does not have, has dropped already, or has not dropped', async () => {
    const id = await desk().add({ k: '3..7', n: '1..300' });
    await dropKs(desk().grid, id, parseKs('5'));
    await expect(dropKs(desk().grid, id, parseKs('9'))).rejects.toThrow(/none of those k/);
    await expect(dropKs(desk().grid, id, parseKs('5'))).rejects.toThrow(/k = 5 already/);
    await expect(restoreKs(desk().grid, id, parseKs('3'))).rejects.toThrow(/has dropped k = 5/);
  });
});

describe('completeSearches', () => {
  it('waits until the primes are studied', async () => {
    const id = await desk().stock({ k: '7', n: '110..130' }, 4);
    await desk().work(await desk().join());
    await completeSearches(desk().grid);
    expect(await desk().search(id)).toMatchObject({ state: 'running' });
    await desk().study();
    await completeSearches(desk().grid);
    expect(await desk().search(id)).toMatchObject({ state: 'complete' });
    expect(desk().logged).toContain('7*2^120+1 divides the Fermat number F117.');
  });

  it('pauses a search whose counters do not add up', async () => {
    const { db } = desk().grid;
    const id = await desk().stock({ k: '7', n: '110..130' }, 4);
    await db.search.update({ where: { id }, data: { sieved: { decrement: 1 } } });
    await desk().finish(await desk().join());
    expect(await desk().search(id)).toMatchObject({ state: 'paused' });
    await db.search.update({ where: { id }, data: { sieved: { increment: 1 } } });
  });
});
