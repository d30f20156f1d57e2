import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Engine } from '@prothgrid/engine/pool';
import type { NewSearch } from '@prothgrid/shared/api';
import { perform } from '@prothgrid/worker/jobs';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { cleanUp, preloading, scratchFolder, until } from './support/cli.js';
import { Client, type HelloFields } from './support/client.js';
import { serversFor, type ServerEnv } from './support/databases.js';
import { startGrid, type TestGrid } from './support/grid.js';
import { advanceClock, hasPostgres, hasRedis } from './support/servers.js';

/** Only a database server lets a test move the grid's clock. */
const hasClock = hasPostgres && hasRedis;
const DAY_MS = 86_400_000;
const engine = new Engine({ threads: 1 });
const offsetFile = join(scratchFolder(), 'offset');
let servers: ServerEnv | undefined;
let grid: TestGrid;
let clients: Client[] = [];

/** Loaded into the coordinator, so that a test can set its date as an operator or NTP might. */
const MOVABLE_DATE = `
  import { readFileSync } from 'node:fs';
  const read = () => Number(readFileSync(${JSON.stringify(offsetFile)}, 'utf8'));
  let offset = read();
  setInterval(() => (offset = read()), 50).unref();
  const now = Date.now;
  Date.now = () => now() + offset;
  globalThis.Date = new Proxy(Date, { construct: (Real, args) => (args.length > 0 ? new Real(...args) : new Real(Date.now())) });`;

beforeAll(async () => {
  writeFileSync(offsetFile, '0');
  const data = scratchFolder();
  if (hasClock) servers = await serversFor(data);
  grid = await startGrid({ data, env: { ...servers, ...preloading(MOVABLE_DATE) } });
});

afterEach(async () => {
  await Promise.all(clients.map((client) => client.close()));
  clients = [];
  for (const { id } of (await grid.call('listSearches', { query: { state: 'running' } })).items) {
    await grid.call('cancelSearch', { params: { id } });
  }
});

afterAll(async () => {
  await engine.close();
  await cleanUp();
});

async function connect(fields?: HelloFields) {
  const client = await Client.join(grid.url, fields);
  clients.push(client);
  return client;
}

/** A search of one known prime, which is too small to be worth a sieve job. */
async function oneJob(n: number, settings: Partial<NewSearch> = {}): Promise<number> {
  return (await grid.call('createSearch', { body: { k: 3, n, ...settings } })).id;
}

const letPass = (seconds: number): Promise<void> => advanceClock(servers!.DATABASE_URL, seconds);
const leasesOf = async (search: number) =>
  (await grid.call('listJobs', { query: { search } })).items.flatMap(({ leases }) => leases);
const testsOf = async ({ welcome }: Awaited<ReturnType<typeof connect>>) =>
  (await grid.call('getVolunteer', { params: { id: welcome.volunteer.id } })).tests;

describe('a lease', () => {
  it.skipIf(!hasClock)(
    'expires when its worker is silent; late and repeated results are then credited once',
    async () => {
      const id = await oneJob(189, { leaseSeconds: 600 });
      const [slow, next] = [await connect(), await connect()];
      const job = await slow.take();
      await letPass(601);
      await until('it to expire', async () => (await leasesOf(id))[0]?.state === 'silent');
      expect(await next.take()).toEqual(job);
      const done = await perform(engine, job);
      expect(await slow.submit(job.id, done)).toMatchObject({ status: 'accepted' });
      expect(await slow.submit(job.id, done)).toMatchObject({ status: 'duplicate' });
      expect(await grid.completed(id)).toMatchObject({ tested: 1, primes: 1 });
      expect(await next.next('cancel')).toMatchObject({ job: job.id });
      expect(await next.submit(job.id, done)).toMatchObject({ status: 'duplicate' });
      expect([await testsOf(slow), await testsOf(next)]).toEqual([1, 0]);
    },
  );

  it.skipIf(!hasClock)('ends at its deadline, however often its worker reports', async () => {
    const id = await oneJob(201, { leaseSeconds: 3000, deadlineSeconds: 5000 });
    const worker = await connect();
    const job = await worker.take();
    for (const held of [2000, 4000]) {
      await letPass(2000);
      await until('a report to be heard', async () => {
        worker.send({ type: 'progress', jobs: [{ job: job.id, fraction: 0.5 }] });
        const [lease] = await leasesOf(id);
        return lease?.state === 'active' && lease.heldSeconds >= held && lease.silentSeconds < 1000;
      });
    }
    expect(worker.inbox.filter(({ type }) => type === 'cancel')).toEqual([]);
    await letPass(1001);
    expect(await worker.next('cancel')).toMatchObject({ job: job.id });
  });

  it.skipIf(!hasClock)(
    'outlasts a jump of the date, and a slow worker is raced at the end of the search',
    async () => {
      const id = await oneJob(209, { leaseSeconds: 6000 });
      const [slow, fast] = [await connect(), await connect()];
      const job = await slow.take();
      const witness = await oneJob(2208, { leaseSeconds: 600 });
      await (await connect()).take();
      writeFileSync(offsetFile, `${400 * DAY_MS}`);
      await until('the date to jump', async () => {
        const { id } = await grid.call('enrol', { body: { name: 'dated' } });
        const { createdAt } = await grid.call('getVolunteer', { params: { id } });
        return Date.parse(createdAt) - Date.now() > 399 * DAY_MS;
      });
      // When a shorter lease has expired, the grid has looked at its leases since the jump.
      await letPass(601);
      await until('the other to expire', async () => (await leasesOf(witness))[0]?.state === 'silent');
      await grid.call('cancelSearch', { params: { id: witness } });
      expect(await fast.take()).toEqual(job);
      expect((await leasesOf(id)).map(({ state }) => state)).toEqual(['active', 'active']);
      writeFileSync(offsetFile, '0');
      await fast.submit(job.id, await perform(engine, job));
      await grid.completed(id);
      expect(await slow.next('cancel')).toMatchObject({ job: job.id });
    },
  );

  it('outlasts a connection, and ends if the worker comes back without the job', async () => {
    const id = await oneJob(276);
    const machine = { id: randomUUID() };
    const first = await connect({ machine });
    const { token } = first.welcome;
    const job = await first.take();
    const stale = randomUUID();
    expect((await connect({ machine, token, holding: [job.id, stale] })).welcome.drop).toEqual([stale]);
    await first.closed;
    expect(await leasesOf(id)).toMatchObject([{ state: 'active' }]);
    await connect({ machine, token });
    expect(await leasesOf(id)).toMatchObject([{ state: 'ended' }]);
  });

  it('can be taken back by the operator', async () => {
    await oneJob(353);
    const [first, second] = [await connect(), await connect()];
    const job = await first.take();
    await grid.call('takeBackJob', { params: { id: job.id } });
    expect(await first.next('cancel')).toMatchObject({ job: job.id });
    expect(await second.take()).toEqual(job);
  });

  it('goes only to a worker that can finish in time and within its memory', async () => {
    const file = '4000000000000000000:P:1:2:257\n3 10829346\n';
    await grid.call('createSearchFromFile', { file, query: { deadlineSeconds: 30 * 86_400 } });
    const unfit = [
      await connect({ machine: { memory: 1 } }),
      await connect({ machine: { speed: 0.01, duty: 0.04 } }),
    ];
    for (const worker of unfit) worker.send({ type: 'ready', slots: 1 });
    expect(await (await connect()).take()).toMatchObject({ candidates: [['3', 10_829_346]] });
    const small = await oneJob(534);
    expect(await unfit[1]!.next('job')).toMatchObject({ job: { search: small } });
    expect(unfit.flatMap(({ inbox }) => inbox.filter((message) => message.type === 'job'))).toEqual([]);
  });
});

it('a job that keeps failing is set aside and shown, and its search waits for the operator', async () => {
  const id = await oneJob(408);
  const { token } = await grid.call('enrol', { body: { name: 'own' } });
  for (let attempt = 0; attempt < 8; attempt++) {
    const worker = await connect({ token });
    worker.send({ type: 'release', job: (await worker.take()).id, error: 'out of memory' });
  }
  const job = await until(
    'it to be set aside',
    async () => (await grid.call('listJobs', { query: { state: 'failed' } })).items[0],
  );
  expect(job).toMatchObject({ attempts: 8, lastError: 'out of memory' });
  await until('a warning', async () =>
    (await grid.call('overview')).attention.some(({ kind }) => kind === 'failed-jobs'),
  );
  expect(await grid.call('getSearch', { params: { id } })).toMatchObject({ state: 'running' });

  await grid.call('retryJob', { params: { id: job.id } });
  const worker = await connect({ token });
  await worker.submit(job.id, await perform(engine, await worker.take()));
  expect(await grid.completed(id)).toMatchObject({ primes: 1 });
});

it('a host that fails every job is shut out before it can set one aside', async () => {
  const id = await oneJob(438);
  const { token } = (await connect()).welcome;
  let worker;
  for (let attempt = 0; attempt < 6; attempt++) {
    worker = await connect({ token });
    worker.send({ type: 'release', job: (await worker.take()).id, error: 'broken' });
  }
  expect(await worker!.next('error')).toMatchObject({ code: 'banned' });
  expect(await grid.call('getSearch', { params: { id } })).toMatchObject({ jobs: { queued: 1, failed: 0 } });
});

it('a sieve job that comes back empty earns nothing, and is done again', async () => {
  await grid.call('createSearch', { body: { k: '101..199', n: '20000..21000' } });
  const idle = await connect({ name: 'idle' });
  const job = await idle.take();
  expect(await idle.submit(job.id, { result: { kind: 'sieve', factors: [] }, proofs: [] })).toMatchObject({
    status: 'accepted',
  });
  await until('the job again', async () =>
    (await grid.call('listJobs')).items.some(
      ({ id, state, attempts }) => id === job.id && state === 'queued' && attempts === 1,
    ),
  );
  expect(await grid.call('getVolunteer', { params: { id: idle.welcome.volunteer.id } })).toMatchObject({
    credit: 0,
  });
});

it('searches share the workers by priority', async () => {
  const body = { n: '200000..300000' };
  const low = await grid.call('createSearch', { body: { ...body, k: '201..219', priority: 1 } });
  const high = await grid.call('createSearch', { body: { ...body, k: '221..239', priority: 4 } });
  const worker = await connect({ token: (await grid.call('enrol', { body: { name: 'many' } })).token });
  const seconds = { [low.id]: 0, [high.id]: 0 };
  const isFair = (): boolean =>
    seconds[high.id]! > 2.5 * seconds[low.id]! && seconds[high.id]! < 6 * seconds[low.id]!;
  // While one search's region is being opened the other has the workers to itself, and that is made up later.
  for (let count = 0; count < 45 || (count < 200 && !isFair()); count++) {
    const job = await worker.take(count);
    seconds[job.search!]! += job.seconds;
  }
  expect(isFair(), JSON.stringify(seconds)).toBe(true);
});

it('a range of any size is accepted as one row, and is cut only as it is worked', async () => {
  const { id, candidates } = await grid.call('createSearch', { body: { k: '3..99999', n: '1..1e7' } });
  expect(candidates).toBe(49_999 * 1e7);
  const { sieved, jobs } = await until('jobs', async () => {
    const search = await grid.call('getSearch', { params: { id } });
    return search.jobs.queued >= 2 ? search : undefined;
  });
  expect(jobs.queued).toBeLessThan(20);
  expect(sieved).toBeLessThan(2 ** 25);
});
