import { Engine } from '@prothgrid/engine/pool';
import { perform } from '@prothgrid/worker/jobs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { cleanUp, Process, until } from './support/cli.js';
import { Client } from './support/client.js';
import { startGrid, startWorker, type TestGrid } from './support/grid.js';
import { publishedPrimes } from './support/published.js';
import {
  hasPostgres,
  hasRedis,
  hasS3,
  type PostgresServer,
  query,
  redisCommand,
  type S3Server,
  type Server,
  startPostgres,
  startRedis,
  startS3,
} from './support/servers.js';

describe.skipIf(!hasPostgres || !hasRedis)('a coordinator with no verifier of its own', () => {
  const engine = new Engine({ threads: 1 });
  let postgres: PostgresServer;
  let redis: Server;
  let s3: S3Server | undefined;
  let env: Record<string, string>;
  let grid: TestGrid;

  beforeAll(async () => {
    [postgres, redis, s3] = await Promise.all([startPostgres(), startRedis(), hasS3 ? startS3() : undefined]);
    env = { DATABASE_URL: await postgres.createDatabase(), REDIS_URL: redis.url, ...s3?.env };
    grid = await startGrid({
      args: ['--no-verifier'],
      env: { ...env, PROTHGRID_BACKLOG_LIMIT: '3', PROTHGRID_JOB_SECONDS: '0.001' },
    });
  });

  afterAll(async () => {
    await engine.close();
    await cleanUp();
    await Promise.all([postgres.stop(), redis.stop(), s3?.stop()]);
  });

  const health = async () => {
    const response = await fetch(`${grid.url}/healthz`);
    return {
      status: response.status,
      ...((await response.json()) as { parts: Record<string, string> }).parts,
    };
  };
  const healthBecomes = (wanted: object) => expect.poll(health, { timeout: 60_000 }).toMatchObject(wanted);

  it('acknowledges nothing while Postgres is away, and says which part is down', async () => {
    await grid.call('createSearch', { body: { k: 3, n: 534 } });
    const worker = await Client.join(grid.url);
    const job = await worker.take();
    const done = await perform(engine, job);

    await postgres.kill();
    expect(await worker.submit(job.id, done)).toMatchObject({ status: 'retry' });
    await healthBecomes({ status: 503, database: 'down', queue: 'up' });
    await postgres.start();
    await redis.kill();
    await healthBecomes({ status: 503, database: 'up', queue: 'down' });
    expect(await worker.submit(job.id, done)).toMatchObject({ status: 'accepted' });
    await redis.start();
    await healthBecomes({ status: 200 });
    await redisCommand(redis.url, 'CONFIG', 'SET', 'maxmemory', '1');
    await healthBecomes({ status: 503, database: 'up', queue: 'down' });
    expect(await (await fetch(`${grid.url}/metrics`)).text()).toContain('prothgrid_up{part="queue"} 0');
    await redisCommand(redis.url, 'CONFIG', 'SET', 'maxmemory', '0');
    await healthBecomes({ status: 200 });
    await worker.close();
  });

  it('holds jobs back and tells the operator when results pile up, and a lone verifier clears them', async () => {
    const { id } = await grid.call('createSearch', { body: { k: '3..9', n: '5001..7000', proofs: true } });
    // A prime is a test job of its own, however many sieve jobs the measured rates call for.
    for (const n of [1, 2, 5, 6, 8, 12, 18, 30, 36, 41, 66, 189])
      await grid.call('createSearch', { body: { k: 3, n } });
    startWorker(grid.url);
    await grid.process.printed(/wait for a verifier/);
    const { backlog } = await until('a warning, and an idle worker', async () => {
      const overview = await grid.call('overview');
      return overview.attention.some(({ kind }) => kind === 'verifiers-behind') && overview.jobs.queued > 0
        ? overview
        : undefined;
    });
    // The limit, the worker's two slots, and the three queued jobs of a round that was under way.
    expect(backlog.results).toBeLessThanOrEqual(3 + 2 + 3);
    expect(await grid.call('getSearch', { params: { id: 1 } })).toMatchObject({
      state: 'running',
      primes: 0,
    });

    const verifier = new Process(['verifier', '--threads', '1'], { env });
    await grid.completed(1);
    await grid.completed(id);
    expect(await grid.primesOf(id)).toEqual(publishedPrimes(3, 9, 5001, 7000));
    expect(await verifier.stop()).toMatchObject({ status: 0 });
  });

  it.skipIf(!hasS3)('has kept its proofs in the bucket, and serves them from there', async () => {
    const [counts] = await query(
      env['DATABASE_URL']!,
      'SELECT (SELECT count(*)::int FROM proof_chunks) AS chunks, k::int, n, length FROM proofs LIMIT 1',
    );
    expect(counts).toMatchObject({ chunks: 0 });
    const proof = await fetch(`${grid.url}/api/v1/numbers/${counts!['k']}/${counts!['n']}/proof`);
    expect((await proof.arrayBuffer()).byteLength).toBe(counts!['length']);
  });

  it('deletes proofs when their time is up', async () => {
    const kept = async () => (await query(env['DATABASE_URL']!, 'SELECT FROM proofs')).length;
    expect(await kept()).toBeGreaterThan(100);
    await startGrid({ env: { ...env, PROTHGRID_PROOF_DAYS: '0.0000001' } });
    await until('no proofs', async () => (await kept()) === 0);
  });
});
