import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { cleanUp, type Env, type Process, prothgrid, scratchFolder, until } from './support/cli.js';
import { LONG } from './support/effort.js';
import { startGrid, startWorker, type TestGrid } from './support/grid.js';
import { publishedPrimes } from './support/published.js';

const ODD_NAME = '=<b>O\'Brien "Ж" 素数';
/** The header of a list that needs no sieve job. */
const DEEPLY_SIEVED = '1000000000000000:P:1:2:257';

afterAll(cleanUp);

describe('a coordinator and two worker processes', () => {
  const folders = [scratchFolder(), scratchFolder()] as const;
  const env = { PROTHGRID_JOB_SECONDS: '0.05', PROTHGRID_HEARTBEAT_SECONDS: '5' };
  let grid: TestGrid;
  let workers: [Process, Process];
  let token: string;

  async function statusOf(data: string) {
    return JSON.parse((await prothgrid(['worker', 'status', '--data', data, '--json'])).stdout);
  }
  const filesIn = (data: string, folder: string): string[] => readdirSync(join(data, folder));
  const savedStatus = (data: string) => JSON.parse(readFileSync(join(data, 'status.json'), 'utf8'));

  beforeAll(async () => {
    grid = await startGrid({ env });
    ({ token } = await grid.call('enrol', { body: { name: 'own machine' } }));
    workers = [
      startWorker(grid.url, { data: folders[0], env: { PROTHGRID_WORKER_TOKEN: token } }),
      startWorker(grid.url, { data: folders[1], args: ['--name', ODD_NAME, '--checkpoint-seconds', '0.2'] }),
    ];
    await Promise.all(workers.map((worker) => worker.printed(/Connected as/)));
  });

  it('finish a search together, and are credited once for each test', async () => {
    const { id } = await grid.call('createSearch', { body: { k: '3..7', n: '1..6000' } });
    // Where one worker is far quicker and has done it all, the search grows until the other has had its turn.
    let { tested, nTo } = await grid.completed(id);
    while ((await grid.call('listVolunteers')).items.some(({ tests }) => tests === 0)) {
      await grid.call('extendSearch', { params: { id }, body: { n: nTo + 500 } });
      ({ tested, nTo } = await grid.completed(id));
    }
    expect(await grid.primesOf(id)).toEqual(publishedPrimes(3, 7, 1, nTo));
    const { items } = await grid.call('listVolunteers');
    expect(items.map(({ name }) => name).toSorted()).toEqual([ODD_NAME, 'own machine']);
    expect(items[0]!.tests + items[1]!.tests).toBe(tested);
    expect(workers[1].stderr).toContain(`Connected as ${ODD_NAME} (#`);
    expect(await statusOf(folders[1])).toMatchObject({
      online: true,
      volunteer: { name: ODD_NAME, trusted: false },
    });
  });

  it('leave certificates that `verify` accepts, until they are altered', async () => {
    const path = join(scratchFolder(), 'prime.json');
    const certificate = await (await fetch(`${grid.url}/api/v1/primes/5/5947/certificate`)).text();
    writeFileSync(path, certificate);
    expect(await prothgrid(['verify', path])).toMatchObject({ status: 0 });
    writeFileSync(path, certificate.replace('5947', '5949'));
    expect(await prothgrid(['verify', path, '--json'])).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('"valid":false'),
    });
  });

  it('refuse a busy port, and a data folder that is in use', async () => {
    const busy = await prothgrid(['coordinator', '--port', new URL(grid.url).port]);
    expect(busy).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^prothgrid: Port \d+ is in use.*--port.*\n$/),
    });
    for (const args of [
      ['up', '--port', '0', '--data', grid.data],
      ['worker', grid.url, '--data', folders[1]],
    ]) {
      expect(await prothgrid(args)).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/^prothgrid: .*in use.*\n$/),
      });
    }
  });

  it('stop a revoked worker, and do again all that rested on its word', async () => {
    const trusted = (await grid.call('listVolunteers')).items.find((volunteer) => volunteer.trusted)!;
    const { rechecking } = await grid.call('revoke', { params: { id: trusted.id } });
    expect(rechecking).toBeGreaterThan(0);
    expect(await workers[0].ended).toMatchObject({ status: 2, stderr: expect.stringMatching(/revoked/) });
    await grid.completed(1);
    expect((await grid.call('listRechecks')).items).toMatchObject([
      { total: rechecking, remaining: 0, disagreements: 0 },
    ]);
    expect(grid.process.stderr + workers[0].stderr).not.toContain(token);
  });

  it.runIf(LONG)(
    'keep a job through Ctrl-C and a kill, work on it offline, and deliver it later',
    async () => {
      const data = folders[1];
      const again = (env?: Env): Process =>
        (workers[1] = startWorker(grid.url, { data, env, args: ['--checkpoint-seconds', '0.2'] }));
      await workers[1].stop();
      await grid.call('changeFindRules', { body: { study: 'off' } });
      // BigInt makes no headway worth the name on this number, so the job lasts until the kernel takes it up.
      const crawling = { PROTHGRID_KERNEL: 'bigint' };
      again(crawling);
      const slow = await grid.call('createSearchFromFile', { file: `${DEEPLY_SIEVED}\n3 80190\n` });
      await until(
        'a checkpoint',
        () => filesIn(data, 'checkpoints').length > 0 && filesIn(data, 'jobs').length === 1,
      );
      expect(await workers[1].stop('SIGINT')).toMatchObject({
        status: 0,
        stderr: expect.stringMatching(/Work in hand is saved/),
      });
      await again(crawling).printed(/Going on with the jobs in hand: 1/);
      await workers[1].stop('SIGKILL');

      await grid.process.stop();
      await again().printed(/No connection/);
      await until('a result on disk', () => filesIn(data, 'jobs').some((name) => name.endsWith('.result')));
      grid = await startGrid({ env, data: grid.data, port: Number(new URL(grid.url).port) });
      expect(await grid.completed(slow.id)).toMatchObject({ tested: 1, primes: 1 });
      await workers[1].printed(/You found a prime: 3\*2\^80190\+1/);
      expect([...filesIn(data, 'jobs'), ...filesIn(data, 'checkpoints')]).toEqual([]);
      expect((await grid.call('listVolunteers')).items).toHaveLength(2);
    },
  );

  it('drop cancelled work, and stop when asked to finish', async () => {
    const data = folders[1];
    const { id } = await grid.call('createSearch', { body: { k: '3', n: '2145353' } });
    await until('the job', () => savedStatus(data).jobs.length > 0);
    await grid.call('cancelSearch', { params: { id } });
    await until(
      'it to be dropped',
      () => savedStatus(data).jobs.length === 0 && filesIn(data, 'jobs').length === 0,
    );
    expect(await prothgrid(['worker', 'finish', '--data', data])).toMatchObject({ status: 0 });
    expect(await workers[1].ended).toMatchObject({ status: 0 });
    expect(await prothgrid(['worker', 'status', '--data', data])).toMatchObject({ status: 1 });
  });
});
