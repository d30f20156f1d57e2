import { randomUUID } from 'node:crypto';
import { createReadStream, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { encodeResult, type OfflineResult, RESULTS_HEADER, runOffline } from '@prothgrid/engine/offline';
import { formatResult } from '@prothgrid/shared/formats';
import { parseKs } from '@prothgrid/shared/notation';
import type { Candidate } from '@prothgrid/shared/numbers';
import { candidatesOfJob, type TestJob } from '@prothgrid/shared/protocol';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type Hand, useDesk } from '../../app/testing/desk.js';
import { Served } from '../../app/testing/served.js';
import { createHttpServer } from '../../doors/http/server.js';
import type { Reservation } from '../../generated/client.js';
import { describeReservation } from '../../views/reservations.js';
import { describeSearch } from '../../views/searches.js';
import { handIn } from '../../work/files/hand-in.js';
import { checkLedger } from '../check/index.js';
import { raceJobs } from '../jobs/race.js';
import { candidatesOf } from '../rows/job.js';
import { cancelSearch } from '../searches/cancel.js';
import { completeSearches } from '../searches/complete.js';
import { dropKs } from '../searches/drop.js';
import { banVolunteer } from '../volunteers/shut-out.js';
import { expireReservations, returnBlock } from './end.js';
import { reserveBlock } from './reserve.js';

const desk = useDesk();
const DAY = 86_400;
/** Large enough for proofs. Its one prime is 5*2^5947+1, by Keller's table. */
const RANGE = { k: '5', n: '5800..6000' };
const PRIME = { k: 5n, n: 5947 };

async function lend(
  tests: number,
  range = RANGE,
): Promise<{ ada: Hand; block: Reservation; search: number }> {
  const search = await desk().stock(range, 1, { reserveSeconds: 30 * DAY });
  const ada = await desk().join({ name: 'Ada' });
  return { ada, search, block: await reserveBlock(desk().grid, ada.volunteerId, { search, tests }) };
}

async function candidatesIn({ id }: Reservation): Promise<Candidate[]> {
  const jobs = await desk().grid.db.job.findMany({ where: { reservationId: id }, orderBy: { nFrom: 'asc' } });
  return jobs.flatMap(candidatesOf);
}

async function compute(
  candidates: Candidate[],
  output = join(desk().folder, randomUUID()),
): Promise<OfflineResult[]> {
  const results: OfflineResult[] = [];
  const run = {
    candidates,
    output,
    folder: desk().folder,
    onResult: (result: OfflineResult) => results.push(result),
  };
  await runOffline(desk().grid.engine, run);
  return results;
}

const fileOf = (results: readonly OfflineResult[]): Buffer =>
  Buffer.concat([RESULTS_HEADER, ...results.map(encodeResult)]);

function prstLine({ candidate, outcome }: OfflineResult): string {
  const verdict = outcome.kind === 'prime' ? 'prime' : 'composite';
  return `${formatResult({ number: candidate, verdict, res64: 'res64' in outcome ? outcome.res64 : undefined }, 'prst')}\n`;
}

async function send(block: Reservation, file: Buffer | string | Readable): ReturnType<typeof handIn> {
  const { grid } = desk();
  const volunteer = await grid.db.volunteer.findUniqueOrThrow({ where: { id: block.volunteerId } });
  return handIn(grid, block, volunteer, file instanceof Readable ? file : Readable.from([Buffer.from(file)]));
}

describe('reserveBlock', () => {
  it('lends tests that no worker is then offered, not even in a race', async () => {
    const { block } = await lend(100);
    expect(await candidatesIn(block)).toContainEqual(PRIME);
    await desk().skip(DAY);
    await raceJobs(desk().grid);
    await expireReservations(desk().grid);
    expect(await desk().lease(await desk().join(), 9)).toEqual([]);
    expect(new Set(await desk().jobStates())).toEqual(new Set(['out']));
  });

  it('gives each volunteer other tests, and a newcomer no more than 100', async () => {
    const { ada, block, search } = await lend(3, { k: '3..99', n: '1000..1100' });
    const reserve = (hand: Hand): Promise<Reservation> =>
      reserveBlock(desk().grid, hand.volunteerId, { search, tests: 150 });
    const others = [await reserve(ada), await reserve(await desk().join({ trusted: true }))];
    expect([block, ...others].map(({ tests }) => tests)).toEqual([3, 97, 150]);
    await expect(reserve(ada)).rejects.toThrow('You hold 100 tests, and may hold no more');

    const unproved = (await candidatesIn(block)).map(({ k, n }) => `${k}*2^${n}+1 is not prime.\n`);
    expect(await send(block, unproved.join(''))).toMatchObject({ imported: 3 });
    await expect(reserve(ada)).rejects.toThrow('You hold 100 tests');
    const jobs = await desk().grid.db.job.count();
    await returnBlock(desk().grid, others[0]!.id);
    expect([(await reserve(ada)).tests, await desk().grid.db.job.count()]).toEqual([97, jobs]);
  });

  it('refuses a search that allows none or is still being sieved, and too long a term', async () => {
    const { volunteerId } = await desk().join();
    const closed = await desk().stock(RANGE, 1);
    const sieving = await desk().add({ k: '7', n: '5800..6000' }, { reserveSeconds: DAY });
    const reserve = (search: number, dueSeconds?: number): Promise<unknown> =>
      reserveBlock(desk().grid, volunteerId, { search, tests: 1, dueSeconds });
    await expect(reserve(closed)).rejects.toThrow('allows no reservations');
    await expect(reserve(sieving)).rejects.toThrow('still being sieved');
    await expect(reserve(sieving, 2 * DAY)).rejects.toThrow('at most 1 d 0 h');
  });
});

describe('results with proofs', () => {
  it('count as any others, once, in whatever parts they come', async () => {
    const { ada, block, search } = await lend(100);
    const results = await compute(await candidatesIn(block));
    expect(await send(block, fileOf(results.slice(-3)))).toMatchObject({
      verifying: 3,
      imported: 0,
      notes: [],
    });
    expect(await describeReservation(desk().grid, block.id)).toMatchObject({
      state: 'open',
      left: block.tests - 3,
    });
    expect(await send(block, fileOf(results))).toMatchObject({
      verifying: block.tests - 3,
      notes: [expect.stringContaining('no longer wanted: 3 results')],
    });
    await desk().finish(await desk().join());
    expect(await describeSearch(desk().grid, search)).toMatchObject({
      state: 'complete',
      grade: 'verified',
      tested: block.tests,
    });
    const { db } = desk().grid;
    expect(await db.volunteer.findUnique({ where: { id: ada.volunteerId } })).toMatchObject({
      tests: block.tests,
    });
    expect(await db.prime.findMany()).toMatchObject([{ ...PRIME, finder: 'Ada' }]);
    expect(await db.fact.count({ where: { evidence: 'proof' } })).toBe(block.tests - 1);
    await expireReservations(desk().grid);
    expect(await db.reservation.findMany()).toMatchObject([{ state: 'done' }]);
  });

  it('do not hide a prime behind a false residue', async () => {
    const { ada, block } = await lend(100);
    const [other] = await compute((await candidatesIn(block)).slice(0, 1));
    await send(block, fileOf([{ ...other!, candidate: PRIME }]));
    await desk().verify();
    expect(await desk().grid.db.fact.count()).toBe(0);
    expect(await desk().grid.db.volunteer.findUnique({ where: { id: ada.volunteerId } })).toMatchObject({
      strikes: 1,
    });
    expect(await describeReservation(desk().grid, block.id)).toMatchObject({
      state: 'open',
      left: block.tests,
    });
  });

  it('are taken up to any damage, which costs no strike, and which running the block again mends', async () => {
    const { block } = await lend(3);
    const [candidates, path] = [await candidatesIn(block), join(desk().folder, 'damaged')];
    await compute(candidates, path);
    const whole = readFileSync(path);
    writeFileSync(path, Buffer.from(whole).fill(whole.at(-9)! ^ 1, whole.length - 9, whole.length - 8));
    expect(await send(block, createReadStream(path, { highWaterMark: 7 }))).toMatchObject({
      verifying: 2,
      notes: [expect.stringMatching(/damaged at byte \d+\. Run the block again/)],
    });
    await expect(send(block, whole.subarray(0, 300))).rejects.toThrow('cut short at byte 20');
    await expect(send(block, 'prothgrid-results 3\n')).rejects.toThrow('later version');
    await compute(candidates, path);
    expect(await send(block, readFileSync(path))).toMatchObject({ verifying: 1 });
    await desk().verify();
    expect(await desk().grid.db.volunteer.findMany()).toMatchObject([{ strikes: 0, tests: 3 }]);
  });
});

describe("PRST's results", () => {
  it('are graded imported until the grid has tested them again, and a prime is its finder’s', async () => {
    const { block, search } = await lend(100);
    const log = (await compute(await candidatesIn(block))).map(prstLine).join('');
    expect(await send(block, `${log}3*2^5+1 is prime! Time: 0.0 s.\n`)).toMatchObject({
      imported: block.tests - 1,
      verifying: 1,
      primes: 1,
      notes: [expect.stringContaining('not in this block')],
    });
    await desk().verify();
    await desk().study();
    await completeSearches(desk().grid);
    expect(await describeSearch(desk().grid, search)).toMatchObject({
      state: 'running',
      waitsFor: 'recheck',
      grade: 'imported',
    });
    expect((await checkLedger(desk().grid)).faults).toEqual([]);

    await desk().finish(await desk().join());
    expect(await describeSearch(desk().grid, search)).toMatchObject({
      state: 'complete',
      grade: 'verified',
      imported: 0,
      reused: 0,
      tested: block.tests,
    });
    expect(await desk().grid.db.prime.findMany()).toMatchObject([{ ...PRIME, finder: 'Ada' }]);
    expect(await desk().grid.db.disagreement.count()).toBe(0);
  });

  it('cannot hide a prime', async () => {
    const { block, search } = await lend(100);
    await send(block, '5*2^5947+1 is not prime. RES64: 0123456789ABCDEF, time: 0.1 s.\n');
    await returnBlock(desk().grid, block.id);
    await desk().finish(await desk().join());
    expect(await desk().primesOf(search)).toEqual(['5 5947']);
    expect(await desk().grid.db.disagreement.findMany()).toMatchObject([
      { before: '0123456789ABCDEF', after: 'prime' },
    ]);
    expect(await describeSearch(desk().grid, search)).toMatchObject({ state: 'complete', grade: 'verified' });
  });

  it('are not read out of the block itself', async () => {
    const { block } = await lend(100);
    await expect(send(block, '5*2^5947+1\n')).rejects.toThrow(/no result/);
    expect(await desk().grid.db.result.count()).toBe(0);
  });
});

describe('a block returns to the grid', () => {
  it('at its deadline, and a late result still counts if it is first', async () => {
    const { ada, block, search } = await lend(100);
    const late = fileOf(await compute([PRIME]));
    await desk().skip(30 * DAY + 1);
    await expireReservations(desk().grid);
    expect(await describeReservation(desk().grid, block.id)).toMatchObject({
      state: 'expired',
      left: block.tests,
    });
    expect(new Set(await desk().jobStates())).toEqual(new Set(['queued']));
    expect(await send(block, late)).toMatchObject({ verifying: 1 });
    const bo = await desk().join();
    const [taken] = await desk().lease(bo);
    const [{ k, n }] = candidatesOfJob(taken as TestJob) as [Candidate];
    expect(await send(block, `${k}*2^${n}+1 is not prime.\n`)).toMatchObject({ imported: 0 });
    await desk().answer(bo, taken!);
    await desk().finish(await desk().join());
    expect(await desk().search(search)).toMatchObject({ state: 'complete', tested: block.tests });
    expect(await desk().grid.db.prime.findMany()).toMatchObject([{ volunteerId: ada.volunteerId }]);
  });

  it('when its holder gives it back or is banned, and another may then take it', async () => {
    const { grid } = desk();
    const { ada, block, search } = await lend(100);
    const bo = await desk().join();
    await expect(returnBlock(grid, block.id, bo.volunteerId)).rejects.toThrow('You have no block');
    await returnBlock(grid, block.id, ada.volunteerId);
    await expect(returnBlock(grid, block.id)).rejects.toThrow('no longer held');
    const again = await reserveBlock(grid, bo.volunteerId, { search, tests: 100 });
    expect(again.tests).toBe(block.tests);
    await banVolunteer(grid, bo.volunteerId);
    expect(await describeReservation(grid, again.id)).toMatchObject({ state: 'taken-back' });
    expect(new Set(await desk().jobStates())).toEqual(new Set(['queued']));
  });

  it('or shrinks, as its search no longer wants its tests', async () => {
    const { grid } = desk();
    const { block, search } = await lend(100, { k: '3..5', n: RANGE.n });
    await dropKs(grid, search, parseKs('3'));
    expect(new Set((await candidatesIn(block)).map(({ k }) => k))).toEqual(new Set([5n]));
    await cancelSearch(grid, search);
    expect(await describeReservation(grid, block.id)).toMatchObject({ state: 'done', left: 0 });
  });
});

it('is found wanting by the audit if a banned volunteer holds it', async () => {
  const { db } = desk().grid;
  await lend(1);
  await db.volunteer.updateMany({ data: { state: 'banned' } });
  expect((await checkLedger(desk().grid)).faults).toEqual([expect.stringContaining('A block is held')]);
  await db.volunteer.updateMany({ data: { state: 'active' } });
});

describe('over HTTP', () => {
  let served: Served;
  beforeAll(
    async () => void (served = new Served(desk().grid, await createHttpServer(desk().grid, desk().folder))),
  );
  afterAll(() => served.app.close());

  it('a newcomer takes a block that all can see, and that only it can fetch or answer', async () => {
    const search = await desk().stock({ cullen: true, n: '5700..5800' }, 1, { reserveSeconds: DAY });
    const { token } = await served.call('join', { body: { name: 'Ada', email: 'ada@lovelace.example' } });
    const { id, dueAt } = await served.call('reserve', { token, body: { search, tests: 2 } });
    const listed = await served.call('listReservations', { query: { open: true } });
    expect(listed.items).toMatchObject([{ id, name: 'Ada', state: 'open', tests: 2, left: 2 }]);
    const own = await served.call('getOwnStanding', { token });
    expect([own.hasEmail, own.blocks.length, JSON.stringify([own, listed]).includes('lovelace')]).toEqual([
      true,
      1,
      false,
    ]);

    const params = { id };
    const file = await served.send('blockFile', { token, params });
    expect(file.headers['content-disposition']).toContain(`block-${id}-due-${dueAt?.slice(0, 10)}.abc`);
    expect(file.body).toMatch(/^ABC \$a\*\$b\^\$a\$c \/\/ Sieved to \d+\n(\d+ 2 \+1\n){2}$/);
    const { token: other } = await served.call('join', { body: { name: 'Bo' } });
    const refusals = [
      await served.send('blockFile', { params }),
      await served.send('getOwnStanding', { token: 'guess' }),
      await served.send('takeBackBlock', { token, params }),
      await served.send('blockFile', { token: other, params }),
      await served.send('handIn', { token: other, params, file: 'x' }),
      await served.send('giveBack', { token: other, params }),
      await served.send('handIn', { token, params, file: file.body }),
    ];
    expect(refusals.map(({ statusCode }) => statusCode)).toEqual([401, 401, 401, 404, 404, 404, 400]);
  });
});
