import { Readable } from 'node:stream';
import { packCandidates, readCandidates } from '@prothgrid/shared/formats';
import { parseRange } from '@prothgrid/shared/notation';
import { formatCandidate, valueOf } from '@prothgrid/shared/numbers';
import { candidatesOfJob, type SieveJob, type TestJob } from '@prothgrid/shared/protocol';
import { cellReader, cellsOf } from '@prothgrid/shared/regions';
import { describe, expect, it } from 'vitest';
import { SMALLEST_JOB, useDesk } from '../../app/testing/desk.js';
import { ONE_THREAD } from '../../policy/sieve-plan.js';
import { estimateSearch } from '../../views/estimate.js';
import { describeSearch } from '../../views/searches.js';
import { exportSurvivors } from '../../views/survivors.js';
import { importFile } from '../../work/files/import-file.js';
import { selectionOfFile } from '../../work/files/selection.js';
import { openNextRegion } from '../../work/plan/opener.js';
import { cutJobs } from '../jobs/cut.js';
import { releaseWaitingJobs } from '../jobs/overlap.js';
import { claimRegion } from '../regions/claim.js';
import { updateSearch } from './change.js';
import { createSearch } from './create.js';
import { pauseSearch, resumeSearch } from './pause.js';
import { stateDepth } from './sieve.js';

const desk = useDesk();
const NEVER = new AbortController().signal;
const SMALL = { k: '3..9', n: '1..400' };
/** Its tests come one to a job. The sieve to 4,000,000 finds a few factors. */
const LARGE = { k: '3..9', n: '500001..500400' };
const SOB = { k: '21181,22699,24737,55459,67607', n: '40M..50M' };

const jobsOf = (kind: 'sieve' | 'test') =>
  desk().grid.db.job.findMany({ where: { kind }, orderBy: [{ nFrom: 'asc' }, { pFrom: 'asc' }] });
const regionOf = (searchId: number) =>
  desk().grid.db.region.findFirstOrThrow({ where: { searchId }, orderBy: { nFrom: 'asc' } });
const fileOf = (text: string) => Readable.from([Buffer.from(text)]);

async function survivorsOf(id: number): Promise<{ names: string[]; depth: bigint | undefined }> {
  let text = '';
  for await (const piece of (await exportSurvivors(desk().grid, await desk().search(id), {}, 'abcd'))(NEVER))
    text += piece;
  const file = readCandidates(fileOf(text));
  const { regions } = await packCandidates(file);
  const names = regions.flatMap(({ region, members }) =>
    [...cellsOf(members)].map((cell) => formatCandidate(cellReader(region)(cell))),
  );
  return { names: names.toSorted(), depth: file.summary.depth };
}

describe('the plan of a drive', () => {
  it('cuts a region for the grid that it has, and plans under a day of sieving before the first test', async () => {
    const heights = [];
    for (const threads of [1, 50]) {
      const id = await desk().add(SOB);
      const row = await claimRegion(desk().grid, id, { threads, speed: threads });
      heights.push(row!.nTo - row!.nFrom + 1);
    }
    expect(heights[1]! / heights[0]!).toBeCloseTo(50, -1);
    const { sievePlan, warnings, sieveSeconds, processorSeconds } = await estimateSearch(desk().grid, {
      selection: { source: 'range', range: parseRange(SOB) },
    });
    expect(sievePlan.processorSeconds).toBeLessThan(86_400);
    expect(sievePlan.processorSeconds).toBeGreaterThan(3600);
    expect(sieveSeconds / processorSeconds).toBeLessThan(0.05);
    expect(warnings).toEqual([expect.stringMatching(/years on one thread/)]);
  });

  it('starts on a small grid without the sieve that a large one began, and deepens beside its tests', async () => {
    const { grid } = desk();
    const id = await desk().add({ k: '3..99', n: '3600001..3600064' });
    await desk().open(id, 10n ** 15n);
    await cutJobs(grid, id, 2, 1, { threads: 1000, speed: 1000 });
    const forMany = (await regionOf(id)).sieveTarget;
    await cutJobs(grid, id, 2, 1000, ONE_THREAD);
    const { sieveTarget, stage } = await regionOf(id);
    expect(forMany).toBeGreaterThan(100n * sieveTarget);
    expect(stage).toBe('sieving');

    const hand = await desk().join({ trusted: true });
    for (let jobs; (jobs = await desk().lease(hand, 1000)).length > 0;)
      for (const job of jobs) await desk().answer(hand, job, { result: { kind: 'sieve', factors: [] } });
    await desk().verify();
    await grid.db.search.update({ where: { id }, data: { worked: 1e6 } });
    for (let turn = 0; turn < 12; turn++) await cutJobs(grid, id, 2, 1, ONE_THREAD);
    expect((await regionOf(id)).sieveTarget).toBeGreaterThan(sieveTarget);
    const seconds = async (kind: 'sieve' | 'test') =>
      (await jobsOf(kind)).reduce((sum, job) => sum + job.seconds, 0);
    expect((await seconds('test')) / (await seconds('sieve'))).toBeCloseTo(1, 0);
  });

  it('tests a file that states its depth at once, unless the operator asks for more', async () => {
    for (const sieveTo of [undefined, 'auto' as const]) {
      const { selection } = await selectionOfFile(fileOf('2000000:P:1:2:257\n3 2145353\n3 2291610\n'));
      const { id } = await createSearch(desk().grid, { selection, sieveTo });
      await openNextRegion(desk().grid, { searchId: id, strength: ONE_THREAD }, NEVER);
      expect((await regionOf(id)).stage).toBe(sieveTo === undefined ? 'testing' : 'sieving');
    }
  });
});

describe('a depth that the operator sets', () => {
  it('holds tests back until it is reached, and starts them when it is lowered', async () => {
    const { grid } = desk();
    const id = await desk().stock(SMALL, 2);
    await updateSearch(grid, id, { sieveTo: 10n ** 12n });
    await cutJobs(grid, id, 1, 3);
    expect([(await jobsOf('test')).length, (await jobsOf('sieve')).length]).toEqual([0, 3]);
    expect(await describeSearch(grid, id)).toMatchObject({
      sieveTarget: '1000000000000',
      sievePlan: { target: '1000000000000', depth: '1048576' },
    });
    await updateSearch(grid, id, { sieveTo: 1000n });
    await cutJobs(grid, id, SMALLEST_JOB, 1);
    expect([(await jobsOf('test')).length, (await jobsOf('sieve')).length]).toEqual([1, 0]);
  });

  it('lets a late factor cancel the test that is under way', async () => {
    const { grid } = desk();
    const id = await desk().stock(LARGE, 1000);
    const [tester, siever] = [await desk().join({ trusted: true }), await desk().join()];
    const tests = (await desk().lease(tester, 1000)) as TestJob[];
    await grid.db.region.updateMany({
      data: { sieveTarget: 4_000_000n, sieveLimit: 4_000_000n, stage: 'sieving' },
    });
    await cutJobs(grid, id, 100, 1);
    const [job] = (await desk().lease(siever)) as SieveJob[];
    await desk().answer(siever, job!);
    await desk().verify();

    const facts = await grid.db.fact.findMany();
    expect(facts.length).toBeGreaterThan(3);
    for (const fact of facts) expect(valueOf(fact) % fact.value!).toBe(0n);
    const cancelled = tests.filter((test) => desk().recalled.some(({ jobId }) => jobId === test.id));
    expect(cancelled.flatMap(candidatesOfJob).map(formatCandidate).toSorted()).toEqual(
      facts.map(formatCandidate).toSorted(),
    );
    expect(await jobsOf('test')).toHaveLength(tests.length - facts.length);
  });
});

describe('a sieving project', () => {
  it('tests nothing, exports its survivors, and can go on to its tests', async () => {
    const { grid } = desk();
    const hand = await desk().join({ trusted: true });
    const id = await desk().add(SMALL, { sieveOnly: true, sieveTo: 3_000_000n });
    const before = await survivorsOf(id);
    await desk().finish(hand);
    expect(await describeSearch(grid, id)).toMatchObject({
      state: 'running',
      waitsFor: 'operator',
      tested: 0,
      timeProgress: 1,
    });
    const after = await survivorsOf(id);
    const factored = (await grid.db.fact.findMany()).map(formatCandidate);
    expect([before.depth, after.depth]).toEqual([2n ** 20n, 3_000_000n]);
    expect(factored).not.toEqual([]);
    expect([...after.names, ...factored].toSorted()).toEqual(before.names);

    await updateSearch(grid, id, { sieveOnly: false });
    await desk().finish(hand);
    expect((await desk().search(id)).state).toBe('complete');
    const primes = (await desk().primesOf(id)).map((pair) => `${pair.replace(' ', '*2^')}+1`);
    expect((await survivorsOf(id)).names).toEqual(primes.toSorted());
  });

  it('takes factors that were found elsewhere, and does not sieve below their depth again', async () => {
    const { grid } = desk();
    const region = parseRange(LARGE);
    const survivors = await grid.engine.survivors({ region, depth: 2n ** 20n });
    const found = await grid.engine.sieve({ region, survivors, from: 2n ** 20n, to: 4_000_000n });
    const lines = Array.from(
      found.cells,
      (cell, at) => `${found.primes[at]} | ${formatCandidate(cellReader(region)(cell))}\n`,
    );
    const [begun, waiting] = [await desk().add(LARGE), await desk().add({ ...LARGE, n: '500001..600000' })];
    await desk().open(begun, 5_000_000n);
    await cutJobs(grid, begun, 0.1, 100);
    const { ready } = await regionOf(begun);

    await importFile(grid, fileOf(lines.join('')), { policy: 'retest' });
    await stateDepth(grid, begun, 4_000_000n);
    await stateDepth(grid, waiting, 4_000_000n, { nTo: 500_400 });
    await openNextRegion(grid, { searchId: waiting, strength: ONE_THREAD }, NEVER);
    for (const id of [begun, waiting])
      expect(await regionOf(id)).toMatchObject({
        nTo: 500_400,
        depth: 4_000_000n,
        ready: ready - lines.length,
      });
    expect((await jobsOf('sieve'))[0]?.pFrom).toBe(4_000_001n);
    expect(await grid.db.region.findFirst({ where: { nFrom: 500_401 } })).toMatchObject({ statedDepth: 0n });
  });
});

describe('two searches that share numbers', () => {
  it.each([
    ['ranges', { k: '5..15', n: '140..200' }],
    ['a range and Cullen numbers', { cullen: true, n: '100..200' }],
  ])('never test one at once: %s', async (_, other) => {
    const { grid } = desk();
    const hand = await desk().join({ trusted: true });
    const ids = [await desk().stock({ k: '3..9,141', n: '100..160' }, 1000), await desk().stock(other, 1000)];
    const jobs = (await desk().lease(hand, 1000)) as TestJob[];
    const names = jobs.flatMap(candidatesOfJob).map(formatCandidate);
    expect(new Set(names).size).toBe(names.length);
    expect(await grid.db.job.count({ where: { waitsFor: { not: null } } })).toBeGreaterThan(0);

    for (const job of jobs) await desk().answer(hand, job);
    await desk().verify();
    await releaseWaitingJobs(grid);
    await desk().finish(hand);
    const [first, second] = await Promise.all(ids.map((id) => desk().search(id)));
    expect([first!.state, second!.state]).toEqual(['complete', 'complete']);
    expect(second!.reused).toBeGreaterThan(0);
    expect(first!.tested + second!.tested).toBe(await grid.db.fact.count());
  });

  it('are not held up by a pause of the first', async () => {
    const { grid } = desk();
    const hand = await desk().join({ trusted: true });
    const [first, second] = [await desk().stock(SMALL, 3), await desk().stock(SMALL, 3)];
    await pauseSearch(grid, first);
    for (let step = 0; step < 2; step++) await releaseWaitingJobs(grid);
    await desk().finish(hand);
    expect((await desk().search(second)).state).toBe('complete');
    await resumeSearch(grid, first);
    await desk().finish(hand);
    expect(await desk().search(first)).toMatchObject({ state: 'complete', tested: 0 });
  });
});
