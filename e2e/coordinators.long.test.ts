/** Two coordinators of one grid. The test's workers send no heartbeat, so only what is pushed can reach them. */
import { Engine } from '@prothgrid/engine/pool';
import { perform } from '@prothgrid/worker/jobs';
import pg from 'pg';
import { afterAll, describe, expect, it } from 'vitest';
import { atCleanUp, cleanUp, until } from './support/cli.js';
import { Client } from './support/client.js';
import { startGrid } from './support/grid.js';
import { hasPostgres, hasRedis, query, startPostgres, startRedis } from './support/servers.js';

const engine = new Engine({ threads: 1 });

afterAll(async () => {
  await engine.close();
  await cleanUp();
});

describe.skipIf(!hasPostgres || !hasRedis)('two coordinators', () => {
  it("tell each other's workers of credit, finds, cancellations and bans, and work on past one that has frozen", async () => {
    const [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
    atCleanUp(() => Promise.all([postgres.stop(), redis.stop()]));
    const env = { DATABASE_URL: await postgres.createDatabase(), REDIS_URL: redis.url };
    const [steered, joined] = await Promise.all([
      startGrid({ env }),
      startGrid({ env, args: ['--no-verifier'] }),
    ]);
    const worker = await Client.join(joined.url);
    const add = async (n: number): Promise<number> =>
      (await steered.call('createSearch', { body: { k: 3, n } })).id;

    await add(189);
    const first = await worker.take();
    await worker.submit(first.id, await perform(engine, first));
    expect(await worker.next('credit')).toMatchObject({ standing: { tests: 1 } });
    expect(await worker.next('prime')).toMatchObject({ k: '3', n: 189 });

    const [cancelled, kept] = [await add(201), await add(209)];
    const jobs = [await worker.take(), await worker.take(1)];
    const jobOf = (id: number) => jobs.find(({ search }) => search === id)!;

    // A frozen process keeps its share of the ledger's lock. The cancel must wait for it, and nothing else.
    const frozen = new pg.Client(env.DATABASE_URL);
    await frozen.connect();
    await frozen.query(`SELECT pg_advisory_lock_shared(x'4c454447'::int)`);
    const cancelling = steered.call('cancelSearch', { params: { id: cancelled } });
    await until(
      'the cancel to wait',
      async () => (await query(env.DATABASE_URL, 'SELECT FROM pg_locks WHERE NOT granted')).length,
    );
    await worker.submit(jobOf(kept).id, await perform(engine, jobOf(kept)));
    expect(await worker.next('prime')).toMatchObject({ n: 209 });
    await frozen.end();
    await cancelling;
    expect(await worker.next('cancel')).toMatchObject({ job: jobOf(cancelled).id });

    await steered.call('ban', { params: { id: worker.welcome.volunteer.id } });
    expect(await worker.next('error')).toMatchObject({ code: 'banned' });
  });
});
