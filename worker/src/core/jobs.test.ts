import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Engine } from '@prothgrid/engine/pool';
import { PRIME_PROOFS, type TestResult, VERSION } from '@prothgrid/shared/protocol';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { perform } from '../jobs/index.js';
import type { Calculator } from '../ports/index.js';
import { encodeRecord } from '../store/record.js';
import {
  connected,
  Personality,
  scratchFolder,
  ScriptedGrid,
  testJob,
  until,
} from '../testing/scripted-grid.js';

const engine = new Engine({ threads: 1 });
afterAll(() => engine.close());

/** Many minutes of work, which is never let finish. */
const LONG: [string, number][] = [['1201', 2_000_000]];

/** Its tests never end and take no processor. */
function idleEngine(threads: number, rates = [1, 1]) {
  return {
    threads,
    test: vi.fn<Calculator['test']>(
      ({ signal }) =>
        new Promise((_, reject) => signal!.addEventListener('abort', () => reject(signal!.reason))),
    ),
    sieve: vi.fn<Calculator['sieve']>(),
    savedFraction: async () => undefined,
    measureTeams: vi.fn(async () =>
      rates.map((squaringsPerSecond, at) => ({ threads: 2 ** at, squaringsPerSecond })),
    ),
  };
}

const slotsOf = (grid: ScriptedGrid): number | undefined => grid.now.said('ready').at(-1)?.slots;

describe('after a restart', () => {
  it('goes on with the job that it had begun, shows how far that is, and names the version that began it', async () => {
    const grid = await ScriptedGrid.start();
    const begun = testJob(LONG, { id: 'ffffffff-0000-4000-8000-000000000000', deadlineSeconds: 86_400 });
    const other = testJob([['3', 161]], { id: '00000000-0000-4000-8000-000000000000', seconds: 3 });
    const { worker, folder } = await connected(grid, engine);
    for (const job of [begun, other]) grid.send({ type: 'job', job });
    const seen = await until(() =>
      worker.status().jobs.find((job) => job.squaringMicroseconds !== undefined),
    );
    expect(seen.secondsLeft / seen.squaringMicroseconds!).toBeCloseTo(2 * (1 - seen.fraction));
    const [running, waiting] = worker.status().jobs;
    expect(waiting!.secondsLeft / running!.squaringMicroseconds!).toBeCloseTo(3 * 2);
    expect(Date.parse(seen.deadline!) - Date.now()).toBeGreaterThan(86_000_000);
    await worker.stop();
    for (const job of [begun, other])
      writeFileSync(
        join(folder, 'jobs', `${job.id}.job`),
        Buffer.concat(encodeRecord({ job, version: '0.0.9' })),
      );

    const finisher = { ...idleEngine(1), savedFraction: engine.savedFraction.bind(engine) };
    finisher.test.mockResolvedValue({ outcomes: [{ kind: 'composite' }], proofs: [], errors: 0 });
    const again = (await connected(grid, finisher, { folder, paused: true })).worker;
    const [first, second] = again.status().jobs;
    expect([first!.id, first!.fraction > 0.99 * seen.fraction, second!.fraction]).toEqual([
      begun.id,
      true,
      0,
    ]);

    again.setPaused(false);
    await until(() => grid.now.said('result').length === 1);
    grid.send({ type: 'ack', job: begun.id, status: 'accepted' });
    await until(() => grid.now.said('result').length === 2);
    expect(grid.now.said('result')).toMatchObject([
      { job: begun.id, version: '0.0.9' },
      { job: other.id, version: VERSION },
    ]);
  });

  it('gives back a job that it has never begun, when asked to finish', async () => {
    const grid = await ScriptedGrid.start();
    const job = testJob(LONG);
    const { worker, folder } = await connected(grid, engine, { paused: true });
    grid.send({ type: 'job', job });
    await until(() => worker.status().jobs.length === 1);
    await worker.stop();
    const again = (await connected(grid, engine, { folder, paused: true })).worker;
    again.finish();
    await again.done;
    expect(await until(() => grid.now.said('release')[0])).toEqual({ type: 'release', job: job.id });
  });
});

describe('a result', () => {
  it("has a prime's proof for a grid that takes one, and is otherwise what it was without", async () => {
    const job = testJob(
      [
        ['5', 5947],
        ['1201', 6000],
      ],
      { proofs: true },
    );
    const [taking, plain] = [new Personality('home'), new Personality('home')];
    taking.features = ['unheard-of', PRIME_PROOFS];
    const grid = await ScriptedGrid.start(taking);
    await connected(grid, engine);
    grid.send({ type: 'job', job });
    const sent = async (to: Personality): Promise<{ result: TestResult; bytes: Buffer }> => {
      const { result } = await until(() => to.said('result')[0]);
      grid.send({ type: 'upload', job: job.id });
      return { result: result as TestResult, bytes: await until(() => to.uploads[0]) };
    };
    const full = await sent(taking);
    expect(full.result.outcomes[0]).toEqual({ kind: 'prime', proofBytes: expect.any(Number) });
    expect(full.result.sha256).toBe(createHash('sha256').update(full.bytes).digest('hex'));

    plain.tokens.add([...taking.tokens][0]!);
    grid.become(plain);
    const { result, proofs } = await perform(engine, job);
    expect(await sent(plain)).toEqual({ result, bytes: Buffer.concat(proofs) });
  });

  it('that is refused is kept aside, with its numbers and the reason', async () => {
    const grid = await ScriptedGrid.start();
    const { folder, lines } = await connected(grid, engine);
    const job = testJob([['3', 161]]);
    grid.send({ type: 'job', job });
    await until(() => grid.now.said('result').length > 0);
    grid.send({ type: 'ack', job: job.id, status: 'refused', reason: 'Not this version.' });
    await until(() => readdirSync(join(folder, 'jobs')).length === 0);
    const path = join(folder, 'refused', readdirSync(join(folder, 'refused'))[0]!);
    expect(JSON.parse(readFileSync(path, 'utf8').split('\n')[1]!)).toMatchObject({
      reason: 'Not this version.',
      job: { candidates: [['3', 161]] },
      result: { outcomes: [{ res64: '018E6CDEF6DE6F51' }] },
    });
    expect(lines.at(-1)).toContain(`Not this version. The result is kept in ${path}`);
  });
});

describe("a volunteer's wishes", () => {
  it.each([
    [{ search: [3, 5] }, { searches: [3, 5] }, /--search/],
    [{ maxJob: 3600, share: 0.5 }, { longestJobSeconds: 3600 }, /would take 1 h 6 min.*--max-job/],
    [{ disk: 2 ** 20 }, {}, /needs .* MB of disk/],
  ])('%o are told to the grid, and hold even if it ignores them', async (settings, can, reason) => {
    const grid = await ScriptedGrid.start();
    const { worker, lines } = await connected(grid, engine, { settings });
    expect(grid.now.said('hello')[0]!.can).toEqual({
      forms: ['2,1', '*,1', '*,-1'],
      kinds: ['sieve', 'test', 'divisors', 'pairs'],
      ...can,
    });
    grid.send({ type: 'job', job: testJob(LONG, { seconds: 2000 }) });
    await until(() => grid.now.said('release').length > 0);
    const before = grid.now.heard.slice(
      0,
      grid.now.heard.findIndex(({ type }) => type === 'release'),
    );
    expect(before.findLast(({ type }) => type === 'ready')).toEqual({ type: 'ready', slots: 0 });
    expect([worker.status().jobs, lines.at(-1)]).toEqual([[], expect.stringMatching(reason)]);
  });

  it('keep days of work in hand', async () => {
    const grid = await ScriptedGrid.start();
    const { worker } = await connected(grid, idleEngine(1), { settings: { keep: 2 * 86_400 } });
    for (let given = 0; given < 5; given++) {
      await until(() => slotsOf(grid) === given + 1);
      grid.send({ type: 'job', job: testJob(LONG, { seconds: 10 * 3600 }) });
    }
    await until(() => worker.status().jobs.length === 5 && slotsOf(grid) === 1);
    expect(grid.now.said('hello')[0]!.can?.awaySeconds).toBe(2 * 86_400);
  });

  it('ask for nothing while the folder is over its cap', async () => {
    const grid = await ScriptedGrid.start();
    const folder = scratchFolder();
    writeFileSync(join(folder, 'ballast'), Buffer.alloc(2000));
    const { lines } = await connected(grid, engine, { folder, settings: { disk: 1000 } });
    await until(() => slotsOf(grid) === 0);
    expect(lines[0]).toMatch(/holds 2.0 kB, and --disk allows 1.0 kB/);
  });

  it('rest the jobs while other programs want the processor, and keep their leases', async () => {
    const grid = await ScriptedGrid.start();
    const conditions = { onBattery: false, busy: false };
    const { worker } = await connected(grid, idleEngine(1), { host: { conditions: () => conditions } });
    grid.send({ type: 'job', job: testJob(LONG) });
    await until(() => worker.status().jobs[0]?.running);
    conditions.busy = true;
    await until(() => worker.status().jobs[0]?.running === false && slotsOf(grid) === 0);
    const reports = grid.now.said('progress').length;
    expect((await until(() => grid.now.said('progress')[reports])).jobs).toHaveLength(1);
    conditions.busy = false;
    await until(() => worker.status().jobs[0]?.running);
  });
});

describe('the threads for each large test', () => {
  const run = async (calculator: Calculator, rig: Parameters<typeof connected>[2]): Promise<number[]> => {
    const grid = await ScriptedGrid.start();
    const { worker } = await connected(grid, calculator, rig);
    for (let count = 0; count < 4; count++) grid.send({ type: 'job', job: testJob(LONG, { seconds: 9999 }) });
    await until(() => worker.status().jobs.length === 4 && worker.status().jobs[0]!.running);
    const running = worker.status().jobs.filter((job) => job.running);
    await until(() => slotsOf(grid) === running.length);
    await worker.stop();
    return running.map(({ threads }) => threads);
  };

  it('are measured once on a machine', async () => {
    const folder = scratchFolder();
    const calculator = idleEngine(4, [100, 130, 110]);
    expect(await run(calculator, { folder })).toEqual([2, 2]);
    expect(await run(calculator, { folder })).toEqual([2, 2]);
    expect(calculator.measureTeams).toHaveBeenCalledTimes(1);
  });

  it('can be set', async () => {
    const calculator = idleEngine(4);
    expect(await run(calculator, { settings: { threadsPerTest: 4 } })).toEqual([4]);
    expect(calculator.test.mock.calls[0]![0].team).toEqual({ threads: 4, fixed: true });
    expect(calculator.measureTeams).not.toHaveBeenCalled();
  });
});
