/**
 * Makes the downloads that can run on Linux for x86-64, has a grid serve them, and uses them as a volunteer would.
 * `.ci/long downloads` installs what it needs. PROTHGRID_TEST_DOWNLOADS names a folder of downloads that are made already.
 */
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BUILD_NAMES, type BuildIndex, type BuildName, fileOfBuild } from '@prothgrid/shared/api';
import { VERSION } from '@prothgrid/shared/protocol';
import type { WorkerStatus } from '@prothgrid/worker/daemon';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { cleanUp, scratchFolder, until } from './support/cli.js';
import {
  armNodeFolder,
  inMuslRoot,
  newWinePrefix,
  onLinux,
  underQemu,
  underWine,
  unpack,
} from './support/downloads.js';
import { startGrid, type TestGrid } from './support/grid.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const SYSTEMS = BUILD_NAMES.filter((name) => name !== 'npm');
/** The release workflow makes and tries the others, with Node from nodejs.org. Their kernels are in the npm package. */
const TRIED = ['win32-x64', 'linux-x64', 'linux-x64-musl', 'linux-arm64'] as const;
const PATIENCE_SECONDS = 1200;
/** Exponents n of 3·2^n + 1 (Ballinger and Keller). The composite has no factor that the grid's own sieve finds. */
const [PRIME, COMPOSITE] = [20_909, 200_010];
const NAME = 'Zoë 李';

const made = process.env['PROTHGRID_TEST_DOWNLOADS'];
const shelf = made ?? scratchFolder();
const archiveOf = (build: BuildName): string => join(shelf, fileOfBuild(build, VERSION));

beforeAll(() => {
  if (made !== undefined) return;
  const args = ['scripts/downloads.js', ...TRIED, 'npm', '--node', armNodeFolder(), '--out', shelf];
  execFileSync(process.execPath, args, { cwd: ROOT, stdio: 'inherit' });
});
afterAll(cleanUp);

async function download(grid: TestGrid, name: BuildName): Promise<string> {
  const { files } = (await (await fetch(`${grid.url}/downloads/index.json`)).json()) as BuildIndex;
  const { file, sha256 } = files.find(({ build }) => build === name)!;
  const bytes = Buffer.from(await (await fetch(`${grid.url}/downloads/${file}`)).arrayBuffer());
  expect(createHash('sha256').update(bytes).digest('hex')).toBe(sha256);
  const path = join(scratchFolder(), file);
  writeFileSync(path, bytes);
  return path;
}

async function searchFor(grid: TestGrid, n: number): Promise<number> {
  const file = `ABC $a*2^$b+1 // Sieved to 1000000000000000000\n3 ${n}\n`;
  return (await grid.call('createSearchFromFile', { file })).id;
}

// Outside an emulator the prime's test ends before it can be interrupted, so there a longer one goes before it.
it.each([
  ['win32-x64', 'under Wine', underWine, COMPOSITE, /^avx/],
  ['linux-x64', 'here', onLinux, COMPOSITE, /^avx/],
  ['linux-x64-musl', 'in a musl root', inMuslRoot, COMPOSITE, /^avx/],
  ['linux-arm64', 'under qemu', underQemu, PRIME, /^portable$/],
] as const)(
  '%s, %s, asks, joins, is killed in mid-test, resumes, and finds 3*2^20909+1',
  async (build, _, placeOf, n, kernel) => {
    const grid = await startGrid({ env: { PROTHGRID_DOWNLOADS: shelf } });
    const place = placeOf(await download(grid, build));
    const { port } = new URL(grid.url);
    const folder = join(place.workerFolder, `localhost_${port}`);
    const status = (): WorkerStatus => JSON.parse(readFileSync(join(folder, 'status.json'), 'utf8'));
    const env = { PROTHGRID_WORKER_THREADS: '1', PROTHGRID_WORKER_CHECKPOINT_SECONDS: '0.2' };

    const first = place.start([], { input: `localhost:${port}/join\n${NAME}\n\n`, env });
    const id = await searchFor(grid, n);
    const isSaved = (): boolean =>
      readdirSync(join(folder, 'checkpoints'), { recursive: true }).some((name) =>
        String(name).includes('previous'),
      );
    await until('a checkpoint', () => status().jobs[0]!.fraction > 0.05 && isSaved(), PATIENCE_SECONDS).catch(
      () => expect.fail(first.printed()),
    );
    await first.kill();
    await until('the grid to miss it', async () => (await grid.call('overview')).workers.online === 0);
    expect(status().kernel).toMatch(kernel);
    expect((await grid.call('getSearch', { params: { id } })).state).toBe('running');

    // Paused, it can show no progress but what it has read from its checkpoint.
    writeFileSync(join(folder, 'pause'), '');
    const second = place.start([], { env });
    await until('its start', () => status().rest === 'paused' && status().online, PATIENCE_SECONDS);
    expect(status().jobs[0]!.fraction).toBeGreaterThan(0);
    expect(await place.start(['worker', 'resume']).ended).toBe(0);
    await grid.completed(id, PATIENCE_SECONDS);
    if (n !== PRIME) await grid.completed(await searchFor(grid, PRIME), PATIENCE_SECONDS);
    expect((await grid.call('listPrimes')).items).toMatchObject([{ k: '3', n: PRIME, finder: NAME }]);

    expect(await place.start(['worker', 'stop']).ended).toBe(0);
    expect(await second.ended).toBe(0);
    expect(second.printed()).not.toMatch(/Your name|warn|error/i);
    expect((await grid.call('listWorkers')).items).toHaveLength(1);
    await grid.process.stop();
  },
);

it('tells someone on musl who took the download for glibc which to take', async () => {
  const run = inMuslRoot(archiveOf('linux-x64')).start([]);
  expect([await run.ended, run.printed()]).toEqual([1, expect.stringContaining('-musl.tar.gz')]);
});

it('passes its arguments and its exit status through prothgrid.exe', async () => {
  const place = underWine(archiveOf('win32-x64'));
  const prime = place.start(['test', '3*2^20909+1']);
  expect([await prime.ended, prime.printed()]).toEqual([0, expect.stringContaining('3*2^20909+1 is prime')]);
  expect(await place.start(['up']).ended).toBe(2);
});

/** The system and processor that a program or library is for, from its header. */
function systemOf(path: string): string {
  const bytes = readFileSync(path);
  const [platform, machine] =
    bytes.toString('latin1', 0, 2) === 'MZ'
      ? ['win32', bytes.readUInt16LE(bytes.readUInt32LE(0x3c) + 4)]
      : bytes.readUInt32LE(0) === 0xfeedfacf
        ? ['darwin', bytes.readUInt32LE(4)]
        : ['linux', bytes.readUInt16LE(18)];
  const arches = { x64: [0x8664, 0x1000007, 62], arm64: [0xaa64, 0x100000c, 183] };
  return `${platform}-${Object.entries(arches).find(([, codes]) => codes.includes(machine))?.[0]}`;
}

it.each(TRIED)('%s holds Node and a kernel, and programs for no other system', (build) => {
  const folder = unpack(archiveOf(build));
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  const programs = names.filter((name) => /^node\/(bin|lib)\/|\.(node|exe)$/.test(name));
  expect(programs.join()).toMatch(
    /^(?=.*\bnode\/(bin\/node|node\.exe))(?=.*arithmetic\.node)(?=.*sieve\.node)/,
  );
  expect(new Set(programs.map((name) => systemOf(join(folder, name))))).toEqual(
    new Set([build.replace('-musl', '')]),
  );
  expect(names.join()).toMatch(/^(?=.*\.wasm\b)(?=.*licenses\/nodejs\/LICENSE)/);
  for (const script of names.filter((name) => /^prothgrid(\.command)?$/.test(name)))
    expect(spawnSync('shellcheck', [join(folder, script)], { encoding: 'utf8' })).toMatchObject({
      status: 0,
    });
});

it.each(['arithmetic', 'sieve', 'hunts'])('exits cleanly after only a thread has loaded %s', (name) => {
  const addon = join(
    unpack(archiveOf('linux-x64')),
    `app/node_modules/@prothgrid/kernel/prebuilds/linux-x64/${name}.node`,
  );
  const load = `process.dlopen({ exports: {} }, ${JSON.stringify(addon)})`;
  const script = `new (require('node:worker_threads').Worker)(${JSON.stringify(load)}, { eval: true })`;
  expect(spawnSync(process.execPath, ['--eval', script])).toMatchObject({ status: 0, signal: null });
});

it('packs the kernel of every system into the npm package, where musl finds all but Node in its own', () => {
  const kernels = join(unpack(archiveOf('npm')), 'node_modules/@prothgrid/kernel/prebuilds/cross');
  for (const name of ['arithmetic.node', 'sieve.node', 'hunts.node']) {
    for (const build of SYSTEMS)
      expect(systemOf(join(kernels, build, name))).toBe(build.replace('-musl', ''));
    const list = ['--list', join(kernels, 'linux-x64-musl', name)];
    const missing = spawnSync('/lib/ld-musl-x86_64.so.1', list, { encoding: 'utf8' })
      .stderr.trim()
      .split('\n');
    expect(missing.filter((line) => !/: napi_\w+: symbol not found$/.test(line))).toEqual([]);
  }
});

// Unlike an addon, a program for macOS links only if every symbol is found.
it.each([
  ['linux-x64-musl', "passes with musl's loader", []],
  ['win32-x64', 'passes under Wine', ['--runner', 'wine']],
  ['darwin-x64', 'links', ['--runner', 'true']],
  ['darwin-arm64', 'links', ['--runner', 'true']],
])("the kernel's self-test for %s %s", (target, _, runner) => {
  const args = [
    'kernel/scripts/build.js',
    '--selftest',
    '--target',
    target,
    '--out',
    scratchFolder(),
    ...runner,
  ];
  const { WINEPREFIX, WINEDEBUG } = runner.includes('wine') ? newWinePrefix() : {};
  const env = { ...process.env, WINEPREFIX, WINEDEBUG };
  expect(spawnSync(process.execPath, args, { cwd: ROOT, env, encoding: 'utf8' })).toMatchObject({
    status: 0,
  });
});
