/** A slice of a real drive, on Postgres and Redis, with strangers for workers. */
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { startMailServer } from '../coordinator/src/app/testing/mail-server.js';
import { cleanUp, prothgrid, scratchFolder, until } from './support/cli.js';
import { serversFor } from './support/databases.js';
import { startGrid, startWorker } from './support/grid.js';
import { advanceClock, hasPostgres, hasRedis, query } from './support/servers.js';

const N = 916_773;
const MINUTES = 60;

afterAll(cleanUp);

it.skipIf(!hasPostgres || !hasRedis)(
  'hands 3*2^916773+1 over from a worker that is killed past halfway',
  async () => {
    const data = scratchFolder();
    const [servers, mail] = await Promise.all([serversFor(data), startMailServer()]);
    const env = {
      ...servers,
      ...mail.env,
      PROTHGRID_HANDOVER_SECONDS: '10',
      PROTHGRID_HEARTBEAT_SECONDS: '1',
    };
    const grid = await startGrid({ data, env });
    await grid.call('changeFindRules', { body: { study: 'off' } });
    const { id } = await grid.call('createSearch', { body: { k: '3', n: '916765..916780', proofs: true } });

    const folder = scratchFolder();
    const first = startWorker(grid.url, {
      data: folder,
      args: ['--name', 'First', '--email', 'first@example.org'],
    });
    const progress = async (): Promise<number> => {
      const { items } = await grid.call('listJobs');
      return items.find(({ kind, nFrom }) => kind === 'test' && nFrom === N)?.leases[0]?.progress ?? 0;
    };
    const killedAt = await until(
      'the test to pass halfway',
      async () => {
        const fraction = await progress();
        return fraction > 0.55 && fraction;
      },
      40 * MINUTES,
    );
    await first.stop('SIGKILL');
    // A heartbeat that was recorded after the clock had moved would make it a slow worker, and not a lost one.
    await until('it to be offline', async () => (await grid.call('listWorkers')).items[0]?.online === false);
    await advanceClock(servers.DATABASE_URL, 3601);

    const second = startWorker(grid.url, { args: ['--name', 'Second', '--email', 'second@example.org'] });
    const { inherited } = await until(
      'the second worker to have the test',
      async () => {
        const sql = `SELECT inherited FROM leases JOIN jobs ON id = job_id WHERE n_from = ${N} AND worker_id = 2`;
        return (await query<{ inherited: number }>(servers.DATABASE_URL, sql))[0];
      },
      20 * MINUTES,
    );
    console.log(`Killed at ${killedAt}, and taken up at ${inherited / 16}.`);
    expect(killedAt - inherited / 16).toBeLessThanOrEqual(1 / 8);

    await until(
      'word of the claim',
      () => second.stderr.includes('prime claimed, being verified'),
      20 * MINUTES,
    );
    const search = await grid.completed(id, 40 * MINUTES);
    expect(search.sieveDepth.length).toBeGreaterThan(8);
    expect(await grid.primesOf(id)).toEqual([`3 ${N}`]);
    await until('both letters', () => mail.received.length === 2);
    expect(mail.received.flatMap(({ to }) => to).toSorted()).toEqual([
      'first@example.org',
      'second@example.org',
    ]);
    for (const { message } of mail.received) expect(message).toContain(`${N}`);
    expect((await grid.call('audit')).items.filter(({ action }) => action === 'result.refused')).toEqual([]);
    await grid.expectSound();

    const file = join(scratchFolder(), 'slice.cert');
    expect((await grid.command('search', 'export', `${id}`, '--output', file)).status).toBe(0);
    const { stdout } = await prothgrid(['verify', file, '--json']);
    expect(JSON.parse(stdout)).toMatchObject({ valid: true, coverage: 'complete' });
  },
);
