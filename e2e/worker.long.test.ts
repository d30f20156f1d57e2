import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { WorkerStatus } from '@prothgrid/worker/daemon';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { cleanUp, type Process, prothgrid, scratchFolder, until } from './support/cli.js';
import { startGrid, startWorker, type TestGrid } from './support/grid.js';

const data = scratchFolder();
let grid: TestGrid;
let worker: Process;

const statusIn = (folder: string): WorkerStatus =>
  JSON.parse(readFileSync(join(folder, 'status.json'), 'utf8'));
const command = (...args: string[]): ReturnType<typeof prothgrid> =>
  prothgrid(['worker', ...args, '--data', data]);

beforeAll(async () => {
  grid = await startGrid();
  worker = startWorker(grid.url, { data, args: ['--keep', '1h'] });
});
afterAll(cleanUp);

it('tells a finder that the prime divides a Fermat number', async () => {
  await grid.call('createSearch', { body: { k: '5', n: '1947' } });
  await worker.printed(/Your prime 5\*2\^1947\+1 divides the Fermat number F\(1945\)/);
});

it("shows a long job's time left and deadline, and pauses it", async () => {
  const file = 'ABC $a*2^$b+1 // Sieved to 1000000000000000000\n3 7033641\n';
  await grid.call('createSearchFromFile', { file });
  await until('progress', () => statusIn(data).jobs[0]?.squaringMicroseconds);
  expect(await command('pause')).toMatchObject({ status: 0 });
  expect(JSON.parse((await command('status', '--json')).stdout)).toMatchObject({
    rest: 'paused',
    jobs: [{ running: false, secondsLeft: expect.any(Number), deadline: expect.any(String) }],
  });
});

it('lets a copy of the folder become a second machine, and leaves the first its job', async () => {
  const copy = scratchFolder();
  cpSync(data, copy, { recursive: true });
  const clone = startWorker(grid.url, { data: copy });
  await clone.printed(/Another copy of this worker folder[^]*Connected as anonymous \(#1\)/);
  await until(
    'the copy to drop the job',
    () => statusIn(copy).pid === clone.child.pid && statusIn(copy).jobs.length === 0,
  );
  await clone.stop();
  expect(statusIn(data).jobs).toHaveLength(1);
  expect(worker.stderr).not.toContain('No connection');
});

it.skipIf(process.platform === 'win32')(
  'saves its work when its terminal closes, and is itself again afterwards',
  async () => {
    const { fraction } = statusIn(data).jobs[0]!;
    const identity = readFileSync(join(data, 'identity.json'), 'utf8');
    expect(await command('resume')).toMatchObject({ status: 0 });
    const reached = await until('more progress', () =>
      statusIn(data).jobs.find((job) => job.fraction > fraction),
    );
    worker.child.stderr.destroy();
    expect(await worker.stop('SIGHUP')).toMatchObject({ status: 0 });

    worker = startWorker(grid.url, { data });
    await worker.printed(/Connected as anonymous \(#1\)/);
    const [job] = (await until('its status', () => statusIn(data))).jobs;
    expect([job!.id, job!.fraction > 0.99 * reached.fraction]).toEqual([reached.id, true]);
    expect(await command('stop')).toMatchObject({ status: 0 });
    expect(await worker.ended).toMatchObject({ status: 0 });
    expect(readFileSync(join(data, 'identity.json'), 'utf8')).toBe(identity);
  },
);

it('takes no slip in a command for an address, and installs nothing on a dry run', async () => {
  expect(await command('puase')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('is no command'),
  });
  const { stdout } = await command('install', grid.url, '--token', 'secret', '--dry-run', '--json');
  const { file, text, settings } = JSON.parse(stdout);
  expect([
    text.includes('service.json'),
    stdout.includes('secret'),
    existsSync(file),
    existsSync(settings),
  ]).toEqual([true, false, false, false]);
});
