import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import type { Job, TestJob } from '@prothgrid/shared/protocol';
import { describe, expect, it, vi } from 'vitest';
import { publishedPrimes } from '../../../../e2e/support/published.js';
import { type Answer, SMALLEST_JOB, useDesk } from '../../app/testing/desk.js';
import { idsOf } from '../../core/lists.js';
import { selectionOfFile } from '../../work/files/selection.js';
import { Checker } from '../../work/verify/checker.js';
import { cutJobs } from '../jobs/cut.js';
import { raceJobs } from '../jobs/race.js';
import { expireLeases } from '../leases/expire.js';
import { resumeLeases } from '../leases/renew.js';
import { resultQueue } from '../queues.js';
import { createSearch } from '../searches/create.js';
import { banVolunteer } from '../volunteers/shut-out.js';
import { refuseVersion } from '../volunteers/versions.js';
import { sweepBundles } from './bundles.js';
import { claimResults, offerResultsAgain, renewClaims } from './claim.js';
import { discardResult } from './reject.js';

const desk = useDesk();

const waitingIds = async (): Promise<string[]> => idsOf(await desk().grid.db.result.findMany());

/** A search of numbers that take far too long to test here, one to a job. */
async function stockLarge(ns: readonly number[]): Promise<void> {
  const { selection } = await selectionOfFile(
    Readable.from([Buffer.from(`ABC 3*2^$a+1\n${ns.join('\n')}\n`)]),
  );
  const { id } = await createSearch(desk().grid, { selection });
  while (await desk().open(id));
  while (await cutJobs(desk().grid, id, SMALLEST_JOB, 16));
}

function allPrime(job: Job): Answer {
  return {
    result: { kind: 'test', errors: 0, outcomes: (job as TestJob).candidates.map(() => ({ kind: 'prime' })) },
  };
}

describe('submitResults', () => {
  it('takes a late result, and a repeated or a raced one counts once', async () => {
    const [slow, next] = [await desk().join(), await desk().join()];
    const id = await desk().stock({ k: '3', n: '189' }, 1);
    const [job] = await desk().lease(slow);
    await desk().skip(301);
    await expireLeases(desk().grid);
    await desk().lease(next);
    const receipts = await Promise.all([slow, slow, next].map((hand) => desk().answer(hand, job!)));
    expect(receipts.map(({ status }) => status).toSorted()).toEqual(['accepted', 'accepted', 'duplicate']);
    await desk().verify();
    expect(await desk().search(id)).toMatchObject({ tested: 1 });
    expect((await desk().grid.db.volunteer.aggregate({ _sum: { tests: true } }))._sum.tests).toBe(1);
    expect(await desk().answer(next, job!)).toEqual({ status: 'duplicate' });
  });

  it('makes a stranger wait who has sidestepped its cap by forgetting its leases', async () => {
    const hand = await desk().join();
    await desk().stock({ k: '3..19', n: '1..1000' }, 17);
    const [forgotten] = await desk().lease(hand);
    await resumeLeases(desk().grid, hand.workerId, []);
    await desk().lease(await desk().join());
    for (const job of await desk().lease(hand, 16)) await desk().answer(hand, job);
    expect(await desk().answer(hand, forgotten!)).toMatchObject({ status: 'retry' });
  });

  it.each([
    ['the version to which it was granted', undefined, '0.0.9'],
    ['the version that it names', '0.0.8', '0.0.8'],
  ])('records a result that comes after an upgrade under %s', async (_, version, recorded) => {
    const old = await desk().join({ trusted: true, version: '0.0.9' });
    await desk().stock({ k: '3', n: '189' }, 1);
    const [job] = await desk().lease(old);
    const upgraded = await desk().join({ ...old.hello, version: '0.1.0' });
    await desk().answer(upgraded, job!, { ...(await desk().compute(job!)), version });
    await desk().verify();
    const { buildId } = await desk().grid.db.fact.findFirstOrThrow();
    expect(await desk().grid.db.build.findUnique({ where: { id: buildId! } })).toMatchObject({
      version: recorded,
    });
  });

  it.each([undefined, '0.0.9'])(
    'refuses the work of a refused version from an upgraded worker (named: %s)',
    async (version) => {
      const old = await desk().join({ trusted: true, version: '0.0.9' });
      await desk().stock({ k: '3', n: '189' }, 1);
      const [job] = await desk().lease(old);
      await refuseVersion(desk().grid, '0.0.9');
      const upgraded = await desk().join({ ...old.hello, version: '0.1.0' });
      expect(await desk().answer(upgraded, job!, { ...(await desk().compute(job!)), version })).toMatchObject(
        { status: 'refused' },
      );
      expect(await desk().grid.db.volunteer.findFirst()).toMatchObject({ strikes: 0 });
      expect(await desk().work(upgraded)).toBe(1);
      expect(await desk().primesOf(1)).toEqual(['3 189']);
    },
  );

  it("queues a search's results behind its own backlog, not behind another's", async () => {
    const hand = await desk().join({ trusted: true });
    await resultQueue(desk().grid, 'quick').take(1000);
    await desk().stock({ k: '3', n: '1..600' }, 4);
    for (const job of await desk().lease(hand, 4)) await desk().answer(hand, job);
    await desk().stock({ k: '5', n: '1..600' }, 1);
    await desk().answer(hand, (await desk().lease(hand))[0]!);
    const first = await claimResults(desk().grid, await resultQueue(desk().grid, 'quick').take(2));
    expect(new Set(first.map(({ job }) => job.searchId))).toEqual(new Set([1, 2]));
  });
});

describe('a bare claim of a large prime', () => {
  it("is rationed if it is a stranger's, and its job is offered to others while it waits", async () => {
    const [liar, own] = [await desk().join(), await desk().join({ trusted: true })];
    await stockLarge([2_145_353, 2_291_610]);
    for (const hand of [liar, own]) {
      const [job] = await desk().lease(hand);
      await desk().answer(hand, job!, allPrime(job!));
    }
    const results = await desk().grid.db.result.findMany({ orderBy: { workerId: 'asc' } });
    expect(results.map(({ checkKind }) => checkKind)).toEqual(['rationed', 'rerun']);
    await desk().skip(100_000);
    await raceJobs(desk().grid);
    expect(await desk().jobStates()).toEqual(['out*', 'out']);
  });

  it('stops being run again when its claimant is banned', async () => {
    const liar = await desk().join();
    await stockLarge([10_829_346]);
    const [job] = await desk().lease(liar);
    await desk().answer(liar, job!, allPrime(job!));
    const [claimed] = await claimResults(desk().grid, await waitingIds());
    const checking = desk().checker.check(claimed!, (judge) => judge());
    await banVolunteer(desk().grid, liar.volunteerId);
    await desk().checker.renew();
    expect(await checking).toBe(false);
    expect(await desk().grid.db.job.findFirst()).toMatchObject({ state: 'queued', attempts: 0 });
  });

  it('leaves a checkpoint when its verifier stops, and is then free for any verifier', async () => {
    const { grid, folder } = desk();
    const hand = await desk().join();
    await stockLarge([10_829_346]);
    const [job] = await desk().lease(hand);
    await desk().answer(hand, job!, allPrime(job!));
    const checker = new Checker(grid, folder);
    const check = grid.engine.check.bind(grid.engine);
    const underWay = new Promise((resolve) => {
      const onProgress = (fraction: number): unknown => fraction > 0 && resolve(fraction);
      vi.spyOn(grid.engine, 'check').mockImplementationOnce((request) => check({ ...request, onProgress }));
    });
    void checker.check((await claimResults(grid, await waitingIds()))[0]!, (judge) => judge());
    await underWay;
    await checker.stop();
    await checker.sweep();
    expect(readdirSync(join(folder, 'reruns'))).toHaveLength(1);
    expect(await claimResults(grid, await waitingIds())).toHaveLength(1);
    await banVolunteer(grid, hand.volunteerId);
    await checker.sweep();
    expect(readdirSync(join(folder, 'reruns'))).toEqual([]);
  });

  it('shuts its claimant out at once if it proves false', async () => {
    const liar = await desk().join();
    await desk().stock({ k: '3', n: '5001..5200' }, 1);
    const [job] = await desk().lease(liar);
    await desk().answer(liar, job!, allPrime(job!));
    await desk().grid.db.result.updateMany({ data: { checkKind: 'rationed' } });
    await desk().verify();
    expect(await desk().grid.db.volunteer.findFirst()).toMatchObject({ state: 'banned' });
  });
});

describe('claimResults', () => {
  it('gives a result to one verifier until its claim lapses, and then offers it again', async () => {
    const { grid } = desk();
    const hand = await desk().join();
    await desk().stock({ k: '3', n: '189' }, 1);
    await desk().answer(hand, (await desk().lease(hand))[0]!);
    const ids = await waitingIds();
    await resultQueue(grid, 'quick').take(1000);
    expect(await claimResults(grid, ids)).toHaveLength(1);
    await desk().skip(10);
    expect([...(await renewClaims(grid, ids))]).toEqual(ids);
    await desk().skip(10);
    await offerResultsAgain(grid);
    expect([await resultQueue(grid, 'quick').size(), await claimResults(grid, ids)]).toEqual([0, []]);
    await desk().skip(3);
    await offerResultsAgain(grid);
    expect(await claimResults(grid, await resultQueue(grid, 'quick').take(9))).toHaveLength(1);
  });
});

describe('settleFactors', () => {
  it('counts each factor once, and the depth only as far as every job is back', async () => {
    const { grid } = desk();
    const hand = await desk().join();
    const id = await desk().add({ k: '3..9', n: '300..1000' });
    await desk().open(id, 2n ** 24n);
    const { sieved } = await desk().search(id);
    while (await cutJobs(grid, id, 4, 4));
    const [first, ...rest] = await desk().lease(hand, 16);
    for (const job of rest) await desk().answer(hand, job);
    await desk().verify();
    expect(await grid.db.region.findFirst()).toMatchObject({ stage: 'sieving', depth: 2n ** 20n });
    await desk().answer(hand, first!);
    await desk().verify();
    expect(await grid.db.region.findFirst()).toMatchObject({
      stage: 'testing',
      depth: 2n ** 24n,
      survivors: null,
    });
    const factors = await grid.db.fact.count();
    expect(factors).toBeGreaterThan(10);
    expect(await desk().search(id)).toMatchObject({ sieved: sieved + factors });
    expect(await grid.db.volunteer.findFirst()).toMatchObject({ factors });
  });
});

describe('settleTests', () => {
  it('moves the region on only over what is back', async () => {
    const hand = await desk().join();
    await desk().stock({ k: '3', n: '100..600' }, 3);
    const [first, ...rest] = (await desk().lease(hand, 3)) as TestJob[];
    for (const job of rest) await desk().answer(hand, job);
    await desk().verify();
    expect(await desk().grid.db.region.findFirst()).toMatchObject({
      doneThrough: first!.candidates[0]![1] - 1,
    });
    await desk().answer(hand, first!);
    await desk().verify();
    const { doneThrough } = await desk().grid.db.region.findFirstOrThrow();
    expect(doneThrough).toBeGreaterThanOrEqual(rest.at(-1)!.candidates.at(-1)![1]);
    expect(await desk().primesOf(1)).toEqual(publishedPrimes(3, 3, 100, doneThrough));
  });

  it('withdraws the jobs past a first prime, and the least prime stands in whatever order they come', async () => {
    const hand = await desk().join();
    const id = await desk().stock({ k: '9', n: '400..1000' }, 9, { firstPrime: true });
    const jobs = await desk().lease(hand, 9);
    for (const job of jobs.toReversed()) {
      await desk().answer(hand, job);
      await desk().verify();
    }
    await desk().finish(hand);
    expect(await desk().grid.db.stop.findMany()).toMatchObject([
      { k: 9n, n: Number(publishedPrimes(9, 9, 400, 1000)[0]!.slice(2)) },
    ]);
    expect(await desk().search(id)).toMatchObject({ state: 'complete' });
  });

  it('holds a prime for as long as any search that has it asks, whichever found it', async () => {
    await desk().add({ k: '3', n: '180..200' }, { holdHours: 48 });
    await desk().stock({ k: '3', n: '189' }, 1);
    await desk().work(await desk().join());
    const { foundAt, publicAt } = await desk().grid.db.prime.findFirstOrThrow();
    expect(publicAt.getTime() - foundAt.getTime()).toBe(48 * 3_600_000);
  });
});

describe('rejectResult and discardResult', () => {
  it('a lie costs a stranger a strike and the job nothing; a fault of ours, the other way round', async () => {
    const { grid } = desk();
    const hand = await desk().join();
    await desk().stock({ k: '3', n: '100..600' }, 1);
    const [job] = await desk().lease(hand);
    await desk().answer(hand, job!, allPrime(job!));
    await desk().verify();
    expect(await grid.db.job.findFirst()).toMatchObject({ state: 'queued', attempts: 0 });
    await desk().answer(hand, (await desk().lease(hand))[0]!);
    await discardResult(grid, (await claimResults(grid, await waitingIds()))[0]!, 'The disk failed.');
    expect(await grid.db.job.findFirst()).toMatchObject({ state: 'queued', attempts: 1 });
    expect(await grid.db.volunteer.findFirst()).toMatchObject({ strikes: 1, tests: 0 });
    expect(await grid.db.fact.count()).toBe(0);
  });
});

describe('sweepBundles', () => {
  it('deletes proofs once they are checked, unless their search keeps them', async () => {
    const { grid } = desk();
    const hand = await desk().join();
    await desk().stock({ k: '3', n: '5001..5100' }, 1);
    await desk().stock({ k: '5', n: '5001..5100' }, 1, { proofs: true });
    for (const job of await desk().lease(hand, 2)) await desk().answer(hand, job);
    await sweepBundles(grid);
    expect(await grid.db.bundle.count()).toBe(2);
    await desk().verify();
    await sweepBundles(grid);
    expect(await grid.db.bundle.findMany()).toMatchObject([{ kept: true }]);
  });
});
