import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { cleanUp, type Env, prothgrid, scratchFolder } from './support/cli.js';
import { startGrid } from './support/grid.js';
import {
  freePort,
  hasPostgres,
  hasRedis,
  type PostgresServer,
  query,
  redisCommand,
  startPostgres,
  startRedis,
} from './support/servers.js';

type Finding = { part: string; status: string; detail: string };

/** Each part's finding as `status: detail`. */
async function doctor(data: string, env: Env = {}) {
  const { status, stdout, stderr } = await prothgrid(['doctor', '--json', '--data', data], { env });
  const { ok, findings } = JSON.parse(stdout) as { ok: boolean; findings: Finding[] };
  expect(ok).toBe(findings.every((finding) => finding.status !== 'fault'));
  expect(status).toBe(ok ? 0 : 1);
  const parts = Object.fromEntries(findings.map((found) => [found.part, `${found.status}: ${found.detail}`]));
  return { ok, parts, printed: stdout + stderr };
}

afterAll(cleanUp);

it('passes a new installation, and makes no folder', async () => {
  const parent = scratchFolder();
  const { status, stdout } = await prothgrid(['doctor', '--data', join(parent, 'new', 'grid')]);
  expect(stdout).not.toMatch(/^fault/m);
  expect(status).toBe(0);
  expect(stdout.match(/(?<=^\w+ +)\w+/gm)?.join(' ')).toBe(
    'node kernel sieve settings folder database queue proofs dashboard',
  );
  expect(readdirSync(parent)).toEqual([]);
});

it('leaves a running grid alone, and reads its database once it has stopped', async () => {
  const grid = await startGrid();
  const beside = await doctor(grid.data);
  expect(beside.parts['database']).toMatch(/^ok: .*running grid/);
  expect((await fetch(`${grid.url}/healthz`)).status).toBe(200);
  expect((await grid.process.stop()).status).toBe(0);
  expect((await doctor(grid.data)).parts['database']).toBe('ok: Embedded; its tables are up to date.');
});

it('reports a damaged database', async () => {
  const data = scratchFolder();
  mkdirSync(join(data, 'database'));
  writeFileSync(join(data, 'database', 'PG_VERSION'), 'damaged');
  const { parts } = await doctor(data);
  expect(parts['database']).toMatch(/^fault: .*restore a backup/);
  expect(parts['queue']).toMatch(/^fault: /);
});

it('gives the remedy for each of several faults at once', async () => {
  const file = join(scratchFolder(), 'file');
  writeFileSync(file, '');
  const { parts } = await doctor(join(file, 'grid'), {
    PROTHGRID_ADDONS: scratchFolder(),
    PROTHGRID_MAX_LEASES: 'many',
  });
  expect(parts['kernel']).toMatch(/^fault: .*slower\. Install GCC or Clang/);
  expect(parts['sieve']).toMatch(/^fault: .*slower\. Install GCC or Clang/);
  expect(existsSync(/node "(.*)"/.exec(parts['kernel']!)![1]!)).toBe(true);
  expect(parts['settings']).toMatch(/^fault: PROTHGRID_MAX_LEASES/);
  expect(parts['folder']).toMatch(/^fault: .*no folder.*--data/);
});

it('names each server that does not answer, and no password', async () => {
  const address = `127.0.0.1:${await freePort()}`;
  const { parts, printed } = await doctor(scratchFolder(), {
    DATABASE_URL: `postgresql://grid:hush-1@${address}/grid?password=hush-2`,
    REDIS_URL: `redis://:hush-3@${address}`,
    PROTHGRID_S3_URL: `http://${address}/proofs`,
    PROTHGRID_S3_ACCESS_KEY_ID: 'grid',
    PROTHGRID_S3_SECRET_ACCESS_KEY: 'hush-4',
  });
  expect(parts['database']).toMatch(/^fault: .*Check DATABASE_URL/);
  expect(parts['queue']).toMatch(/^fault: .*Check REDIS_URL/);
  expect(parts['proofs']).toMatch(/^fault: .*Check PROTHGRID_S3_URL/);
  expect(printed).toContain(address);
  expect(printed).not.toContain('hush');
});

describe.skipIf(!hasPostgres || !hasRedis)('with Postgres and Redis', () => {
  let postgres: PostgresServer;
  beforeAll(async () => {
    postgres = await startPostgres();
    return () => postgres.stop();
  });

  it('passes empty servers, and writes to neither', async ({ onTestFinished }) => {
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    const url = await postgres.createDatabase();
    const { ok, parts } = await doctor(scratchFolder(), { DATABASE_URL: url, REDIS_URL: redis.url });
    expect(parts['database']).toMatch(/^ok: .*creates its tables/);
    expect(parts['queue']).toMatch(/^ok: Redis/);
    expect(ok).toBe(true);
    expect(await query(url, 'SELECT FROM pg_stat_user_tables')).toEqual([]);
    expect(await redisCommand(redis.url, 'DBSIZE')).toBe(0);
  });

  it('finds a user who may not create tables', async () => {
    const url = await postgres.createDatabase();
    await query(url, 'CREATE ROLE guest LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC');
    const { parts } = await doctor(scratchFolder(), { DATABASE_URL: url.replace('postgres@', 'guest@') });
    expect(parts['database']).toMatch(/^fault: .*own the database/);
  });
});
