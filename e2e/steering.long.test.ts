import { Engine } from '@prothgrid/engine/pool';
import { candidatesOfJob, type Job } from '@prothgrid/shared/protocol';
import { perform, type Performed } from '@prothgrid/worker/jobs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { cleanUp, until } from './support/cli.js';
import { baseOf, Client, helloOf } from './support/client.js';
import { startGrid, type TestGrid } from './support/grid.js';
import { publishedPrimes } from './support/published.js';

const engine = new Engine({ threads: 1 });
let grid: TestGrid;
let honest: Client;

beforeAll(async () => {
  grid = await startGrid();
  honest = await Client.join(grid.url, { name: 'honest' });
});

afterAll(async () => {
  await engine.close();
  await cleanUp();
});

const searchOf = (id: number) => grid.call('getSearch', { params: { id } });

/** Has a worker do jobs, by `work`, until the condition holds. */
async function workUntil(
  done: () => Promise<boolean>,
  worker = honest,
  work = (job: Job) => perform(engine, job),
): Promise<void> {
  worker.send({ type: 'ready', slots: 1 });
  await until('the work to be done', async () => {
    if (!worker.inbox.some(({ type }) => type === 'job')) return done();
    const { job } = await worker.next('job');
    await worker.submit(job.id, await work(job));
    return false;
  });
  worker.send({ type: 'ready', slots: 0 });
}

const finish = (id: number, ...rest: [Client?, Parameters<typeof workUntil>[2]?]) =>
  workUntil(async () => (await searchOf(id)).state === 'complete', ...rest);
const settle = (id: number) =>
  workUntil(async () => (await grid.call('getRecheck', { params: { id } })).remaining === 0);

/** A trusted worker with broken arithmetic: it calls every Proth prime above n = 100 composite. */
async function hidePrimes(k: number, version: string) {
  const volunteer = await grid.call('enrol', { body: { name: 'faulty' } });
  const faulty = await Client.join(grid.url, { token: volunteer.token, version });
  const { id } = await grid.call('createSearch', { body: { k, n: '101..1000' } });
  const lie = async (job: Job): Promise<Performed> => {
    const done = await perform(engine, job);
    if (job.kind === 'sieve' || done.result.kind === 'sieve') return done;
    const outcomes = done.result.outcomes.map((outcome, index) =>
      outcome.kind === 'prime'
        ? { kind: 'residue' as const, base: baseOf(candidatesOfJob(job)[index]!), res64: 'BAD0BAD0BAD0BAD0' }
        : outcome,
    );
    return { ...done, result: { ...done.result, outcomes } };
  };
  await finish(id, faulty, lie);
  expect(await grid.primesOf(id)).toEqual([]);
  return { id, volunteer, faulty, lie };
}

it('a finished search is extended in k and in n, with no gap and no overlap', async () => {
  const { id } = await grid.call('createSearch', { body: { k: '5..7', n: '50..300' } });
  await finish(id);
  expect(await grid.call('extendSearch', { params: { id }, body: { k: '3..9', n: '1..600' } })).toMatchObject(
    { state: 'running', candidates: 2400 },
  );
  await finish(id);
  expect(await grid.primesOf(id)).toEqual(publishedPrimes(3, 9, 1, 600));
  const { sieved, tested, reused } = await searchOf(id);
  expect([sieved + tested, reused]).toEqual([2400, 0]);
});

it('a dropped k is skipped, and is not shown as covered', async () => {
  const { id } = await grid.call('createSearch', { body: { k: '11..13', n: '1..6000' } });
  await until('jobs', async () => (await searchOf(id)).jobs.queued > 0);
  await grid.call('dropKs', { params: { id }, body: { k: '13' } });
  await finish(id);
  expect((await grid.primesOf(id)).filter((prime) => prime.startsWith('11 '))).toEqual(
    publishedPrimes(11, 11, 1, 6000),
  );
  expect((await searchOf(id)).skipped).toBeGreaterThan(0);
  const covered = JSON.stringify((await grid.call('coverage', { query: { k: '13' } })).items);
  expect(covered).not.toMatch(/"to":6000/);
});

it('a paused search hands out nothing, and a cancelled one cannot be resumed', async () => {
  const { id } = await grid.call('createSearch', { body: { k: 15, n: '1..500' } });
  await until('jobs', async () => (await searchOf(id)).jobs.queued > 0);
  await grid.call('pauseSearch', { params: { id } });
  await finish((await grid.call('createSearch', { body: { k: 17, n: '1..500' } })).id);
  expect(await searchOf(id)).toMatchObject({ state: 'paused', tested: 0 });
  await grid.call('cancelSearch', { params: { id } });
  await expect(grid.call('resumeSearch', { params: { id } })).rejects.toThrow(/409.*cancelled/);
});

it('revoking a trusted worker reopens its searches, and brings back the primes that it hid', async () => {
  const { id, volunteer } = await hidePrimes(19, 'test');
  await grid.call('revoke', { params: { id: volunteer.id } });
  expect(await searchOf(id)).toMatchObject({ state: 'running' });
  await finish(id);
  expect(await grid.primesOf(id)).toEqual(publishedPrimes(19, 19, 101, 1000));
  expect(publishedPrimes(19, 19, 101, 1000)).not.toEqual([]);
});

it('a recheck is never settled on the word of the worker that is in doubt', async () => {
  const { id, volunteer, faulty, lie } = await hidePrimes(23, 'test');
  await grid.call('orderRecheck', { body: { volunteer: volunteer.id } });
  const job = await faulty.take();
  await faulty.submit(job.id, await lie(job));
  await until('a refusal', async () =>
    (await grid.call('audit', { query: { volunteer: volunteer.id } })).items.some(
      ({ action }) => action === 'result.refused',
    ),
  );
  expect(await searchOf(id)).toMatchObject({ state: 'running' });
  await finish(id);
  expect(await grid.primesOf(id)).toEqual(publishedPrimes(23, 23, 101, 1000));
});

it('a bad version is refused, and its results are done again and compared', async () => {
  const { id, faulty } = await hidePrimes(21, '0.0.1-bad');
  await grid.call('refuseVersion', { body: { version: '0.0.1-bad', refused: true } });
  expect(await faulty.next('error')).toMatchObject({ code: 'version-refused', retry: false });
  const other = await Client.open(grid.url);
  other.send(helloOf({ version: '0.0.1-bad' }));
  expect(await other.next('error')).toMatchObject({ code: 'version-refused' });

  const recheck = await grid.call('orderRecheck', { body: { version: '0.0.1-bad' } });
  expect(recheck.total).toBe((await searchOf(id)).tested);
  await finish(id);
  const { items } = await grid.call('listDisagreements', { query: { recheck: recheck.id } });
  expect(items.map(({ k, n }) => `${k} ${n}`).toSorted()).toEqual(publishedPrimes(21, 21, 101, 1000));
  expect(items[0]).toMatchObject({ before: 'BAD0BAD0BAD0BAD0', after: 'prime' });
});

it('imported composites that stand are graded "imported", until a recheck finds one prime', async () => {
  const file = '3*2^2208+1 is not prime.  Proth RES64: 0123456789ABCDEF  Time : 1.2 sec.\n';
  expect(await grid.call('importFile', { query: { policy: 'stand' }, file })).toMatchObject({
    composites: 1,
  });
  const { id } = await grid.call('createSearch', { body: { k: 3, n: '2200..2210' } });
  await finish(id);
  expect(await searchOf(id)).toMatchObject({ grade: 'imported', imported: 1, primes: 0 });
  await settle((await grid.call('orderRecheck', { body: { search: id } })).id);
  expect(await grid.primesOf(id)).toEqual(['3 2208']);
});

it('imported results are tested again and compared, and imported primes are proved again', async () => {
  const results = [
    '3*2^161+1 is not prime.  Proth RES64: 018E6CDEF6DE6F51  Time : 1.2 sec.',
    '3*2^188+1 is not prime.  Proth RES64: 0000000000000BAD  Time : 1.2 sec.',
    '3*2^200+1 is prime! (61 decimal digits)  Time : 0.1 ms.',
  ];
  const { recheckId } = await grid.call('importFile', { file: results.join('\n') });
  await settle(recheckId!);
  const { items } = await grid.call('listDisagreements', { query: { recheck: recheckId } });
  expect(
    items.map(({ n, before, after }) => [n, before, after]).toSorted(([a], [b]) => Number(a) - Number(b)),
  ).toEqual([
    [188, '0000000000000BAD', 'E76D2EB42B846B6A'],
    [200, 'prime', 'C3323633C4529946'],
  ]);

  await settle(
    (await grid.call('importFile', { file: 'k,n,finder,date\n3,2816,"O\'Name, A",1979-05-01\n' })).recheckId!,
  );
  expect(await grid.call('getPrime', { params: { k: '3', n: '2816' } })).toMatchObject({
    finder: "O'Name, A",
    foundAt: '1979-05-01T00:00:00.000Z',
  });
});

it.each(['5 | 3*2^5+1', '97 | 3*2^5+1'])('a factor file with %s is refused whole', async (line) => {
  await expect(grid.call('importFile', { file: `447000077 | 2541*2^2977630+1\n${line}\n` })).rejects.toThrow(
    /400.*Line 2.*not a proper factor/,
  );
  expect(JSON.stringify(await grid.call('getNumber', { params: { k: '2541', n: '2977630' } }))).not.toContain(
    '447000077',
  );
});
