/** The embedded database against kills, a full disk and long use. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { tidy } from '../coordinator/src/storage/embedded/tidy.js';
import { isOutage, type Storage } from '../coordinator/src/storage/index.js';
import { failureOf, noise, PATIENTLY, streamOf, useGrids } from '../coordinator/src/storage/testing/grids.js';

const { pathOf, optionsOf, open } = useGrids();

function helper(name: string): string {
  return fileURLToPath(new URL(`../coordinator/src/storage/testing/${name}`, import.meta.url));
}

function startWriter(folder: string): { child: ChildProcess; acknowledged: () => number } {
  const child = spawn(process.execPath, [helper('writer.js'), folder], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  child.stdout.on('data', (text: Buffer) => (output += text.toString()));
  return { child, acknowledged: () => output.split('\n').length - 1 };
}

async function kill(child: ChildProcess): Promise<void> {
  child.kill('SIGKILL');
  await once(child, 'close');
}

function sizeOf(folder: string): number {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return names.reduce(
    (sum, name) => sum + (statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0),
    0,
  );
}

it('survives a kill in its first start and one in its work, and refuses a second process', async () => {
  const options = optionsOf();
  const first = startWriter(options.folder);
  const begun = join(options.folder, 'database', 'PG_VERSION');
  await expect.poll(() => existsSync(begun), { ...PATIENTLY, interval: 2 }).toBe(true);
  await kill(first.child);
  expect(existsSync(join(options.folder, 'database.unfinished'))).toBe(true);

  const second = startWriter(options.folder);
  await expect.poll(second.acknowledged, PATIENTLY).toBeGreaterThan(20);
  expect(await failureOf(open(options))).toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(/in use/),
  });
  await kill(second.child);

  const storage = await open(options);
  const kept = await storage.db.fact.count({ where: { n: { lte: second.acknowledged() } } });
  expect(kept).toBe(second.acknowledged());
  await storage.close();

  const control = join(options.folder, 'database', 'global', 'pg_control');
  writeFileSync(control, 'damaged');
  await expect(open(options)).rejects.toThrow(/^Cannot open the database.*restore a backup/);
  expect(readFileSync(control, 'utf8')).toBe('damaged');
});

describe('on a watched disk', () => {
  const disk = pathOf('disk');
  const options = optionsOf();
  let storage: Storage;
  beforeAll(async () => {
    mkdirSync(disk);
    vi.stubEnv('WATCHED_DISK', disk);
    vi.stubEnv('NODE_OPTIONS', `--require ${JSON.stringify(helper('watched-disk.cjs'))}`);
    storage = await open(options);
  });
  afterAll(() => void vi.unstubAllEnvs());

  it('has synced its log by the time that a commit is acknowledged', async () => {
    const { db } = storage;
    const calls = (): string => readFileSync(join(disk, 'calls'), 'utf8');
    for (let n = 1; n <= 10; n++) {
      // The queue's commits do not wait for the disk, and that must not rub off.
      await storage.queue('tests').offer([{ id: `${n}` }]);
      const before = calls().length;
      const data = { k: 3n, n, evidence: 'rerun' } as const;
      await (n % 2 === 0 ? db.fact.create({ data }) : db.$transaction((tx) => tx.fact.create({ data })));
      expect(calls().slice(before)).toMatch(/write\nsync\n$/);
    }
  });

  it('stops growing under steady churn', async () => {
    const { db, proofs, database } = storage;
    const queue = storage.queue('churn');
    const bundle = noise(3 * 2 ** 20);
    const sizes: number[] = [];
    for (let round = 0; round < 16; round++) {
      await proofs.put('churn', streamOf(bundle));
      await db.$executeRaw`INSERT INTO facts (k, n, evidence) SELECT 5, generate_series(1, 2000), 'rerun'`;
      await queue.offer([{ id: `${round}` }]);
      await queue.take(1);
      await db.fact.deleteMany({ where: { k: 5n } });
      await proofs.delete(['churn']);
      await tidy(database.pool);
      sizes.push(sizeOf(options.folder));
    }
    // Untidied, each round adds over 6 MB.
    expect(Math.max(...sizes.slice(8))).toBeLessThan(Math.max(...sizes.slice(0, 8)) + 4 * 2 ** 20);
  });

  it('refuses writes on a full disk, loses nothing, and works again when there is space', async () => {
    const { db, proofs, database } = storage;
    writeFileSync(join(disk, 'full'), '');
    const refusal = await failureOf(proofs.put('large', streamOf(noise(2 ** 24))));
    expect(refusal).toSatisfy(isOutage);
    expect(String(refusal)).toMatch(/No space left on device/);

    // Records that go to the log alone fill it, which Postgres cannot survive.
    let acknowledged = 0;
    const fillLog = async (): Promise<void> => {
      for (;;) {
        await db.fact.updateMany({ where: { k: 3n, n: 1 }, data: { value: acknowledged + 1 } });
        acknowledged++;
        await database.pool.query(`SELECT pg_logical_emit_message(true, '', repeat('x', 2000000))`);
      }
    };
    const crash = await failureOf(fillLog());
    expect(crash).toSatisfy(isOutage);
    expect(String(crash)).toMatch(/The disk is full: free some space/);
    expect(await failureOf(db.fact.count())).toSatisfy(isOutage);
    expect((await storage.health()).database).toBe(false);

    rmSync(join(disk, 'full'));
    await expect.poll(async () => (await storage.health()).database, PATIENTLY).toBe(true);
    expect(await db.fact.count()).toBe(10);
    expect(acknowledged).toBeGreaterThan(0);
    expect(await db.fact.findFirst({ where: { n: 1 } })).toMatchObject({ value: BigInt(acknowledged) });
    expect(await proofs.put('large', streamOf(noise(2 ** 20)))).toMatchObject({ bytes: 2 ** 20 });
    expect(options.logged).toEqual([expect.stringMatching(/disk is full/), 'The database is back.']);
  });
});
