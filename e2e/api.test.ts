import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Enrolled, Prime, SearchDetail } from '@prothgrid/shared/api';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { cleanUp, type Ended, prothgrid, type RunOptions, scratchFolder, until } from './support/cli.js';
import { LONG } from './support/effort.js';
import { ADMIN_TOKEN, startGrid, type TestGrid } from './support/grid.js';
import { publishedPrimes } from './support/published.js';
import { freePort, hasPostgres, startPostgres } from './support/servers.js';

afterAll(cleanUp);

const namesOf = (primes: readonly Prime[]): string[] => primes.map(({ k, n }) => `${k} ${n}`).toSorted();

describe('the commands of an operator', () => {
  const folder = scratchFolder();
  let grid: TestGrid;
  beforeAll(async () => {
    grid = await startGrid({ command: 'up' });
  });

  const run = (args: string | string[], options?: RunOptions): Promise<Ended> =>
    prothgrid([...(typeof args === 'string' ? args.split(' ') : args), '--server', grid.url], {
      cwd: folder,
      env: { PROTHGRID_ADMIN_TOKEN: ADMIN_TOKEN },
      ...options,
    });

  async function succeed(args: string | string[], options?: RunOptions): Promise<Ended> {
    const ended = await run(args, options);
    expect(ended.status, ended.stderr).toBe(0);
    return ended;
  }

  const json = async <Answer>(args: string): Promise<Answer> =>
    JSON.parse((await succeed(`${args} --json`)).stdout) as Answer;

  it('start a search, list its primes, and export a certificate that verifies', async () => {
    const added = await succeed([
      'search',
      'add',
      '--k',
      '3',
      '--n',
      '1..400',
      '--proofs',
      '--name',
      '<b>=素数 "x"',
    ]);
    expect([added.stdout, added.stderr]).toEqual([
      'Search 1 has begun: --k 3 --n 1..400\n',
      expect.stringContaining('on disk'),
    ]);
    await grid.completed(1);
    await succeed('search extend 1 --n 600');
    await grid.completed(1);
    expect((await succeed('search list')).stdout).toMatch(
      /^1 +complete +100% +19 +1 +--k 3 --n 1\.\.600 +<b>=素数 "x"$/m,
    );
    expect(namesOf(await json('primes --k 3'))).toEqual(publishedPrimes(3, 3, 1, 600));
    expect((await succeed('primes --format classic --n 1..30', { env: {} })).stdout).toBe(
      '3: 1 2 5 6 8 12 18 30\n',
    );

    await succeed('search export 1 --n 100..600 --output slice.cert');
    const verified = await prothgrid(['verify', join(folder, 'slice.cert'), '--json']);
    const { valid, primes } = JSON.parse(verified.stdout) as { valid: boolean; primes: Prime[] };
    expect([valid, namesOf(primes)]).toEqual([true, publishedPrimes(3, 3, 100, 600)]);
    expect((await succeed('search export 1 --format llr')).stdout).toContain(
      '3*2^161+1 is not prime.  Proth RES64: 018E6CDEF6DE6F51\n',
    );
    expect((await grid.call('coverage')).items).toMatchObject([{ k: '3', verifiedThrough: 600, gaps: [] }]);
  });

  it.runIf(LONG)('show first primes and covering sets', async () => {
    const { id } = await grid.call('createSearch', {
      body: { k: '47,78557', n: '1..2000', firstPrime: true },
    });
    await grid.completed(id);
    const { stdout } = await succeed(`search show ${id}`);
    expect(stdout).toMatch(/^k = 47 +n = 583, the least prime$/m);
    expect(stdout).toMatch(/^k = 78557 .*\{3, 5, 7, 13, 19, 37, 73\}/m);
  });

  it.runIf(LONG)(
    'take files: a deep sieve on standard input, and results that are tested again',
    async () => {
      const input = 'ABC 5*2^$a+1 // Sieved to 1000000000\n100\n127\n400\n';
      const { stdout } = await succeed('search add --k 5 --n 100..400 --file - --json', { input });
      const { id } = await grid.completed((JSON.parse(stdout) as SearchDetail).id);
      expect((await succeed(`search show ${id}`)).stdout).toMatch(/^State +complete, given its sieve file$/m);

      writeFileSync(
        join(folder, 'results.txt'),
        '3*2^189+1 is not prime.  Proth RES64: 0123456789ABCDEF\n2^12+3 is prime!\n',
      );
      const imported = await succeed('search import results.txt --json');
      expect(imported.stderr).toContain('line 2');
      const { recheckId } = JSON.parse(imported.stdout) as { recheckId: number };
      await until(
        'the recheck',
        async () => (await grid.call('getRecheck', { params: { id: recheckId } })).remaining === 0,
      );
      expect((await succeed(`admin rechecks ${recheckId}`)).stdout).toMatch(
        /^3\*2\^189\+1 +0123456789ABCDEF +prime +imported$/m,
      );
    },
  );

  it.runIf(LONG)('steer a search, and find it all in the audit log', async () => {
    const body = { k: '3..99999', n: '9e7..1e8' };
    expect(await json(`search add --k ${body.k} --n ${body.n} --dry-run`)).toMatchObject({
      candidates: 49_999 * 10_000_001,
    });
    const { id } = await grid.call('createSearch', { body });
    expect((await succeed(`search pause ${id}`)).stdout).toBe(`Search ${id} is paused.\n`);
    expect(await json(`search set ${id} --priority 7 --deadline 600`)).toMatchObject({
      priority: 7,
      deadlineSeconds: 600,
    });
    expect(await json(`search drop ${id} --k 5,9..13`)).toMatchObject({ dropped: '5,9..13' });
    expect((await succeed(`search restore ${id} --k 11`)).stdout).toContain('still without k = 5,9,13.');
    await grid.call('cancelSearch', { params: { id } });
    expect(await json('admin check')).toMatchObject({ ok: true, searches: id, faults: [] });
    expect(await run(`search resume ${id}`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('is cancelled'),
    });
    const actions = (await json<{ action: string }[]>(`admin audit --search ${id}`)).map(
      ({ action }) => action,
    );
    expect(actions).toEqual(
      ['cancelled', 'restored', 'narrowed', 'changed', 'paused', 'created'].map((deed) => `search.${deed}`),
    );
  });

  it('enrol and revoke, with the token from the data folder', async () => {
    writeFileSync(join(folder, 'admin-token'), `${ADMIN_TOKEN}\n`);
    const enrolled = JSON.parse(
      (await succeed('admin enrol lab --data . --json', { env: {} })).stdout,
    ) as Enrolled;
    expect(enrolled.token).toMatch(/^\w{64}$/);
    expect((await succeed(`admin revoke ${enrolled.id}`)).stdout).toContain(
      `lab (#${enrolled.id}) is revoked.`,
    );
    expect(grid.process.stderr).not.toMatch(new RegExp(`${enrolled.token}|${ADMIN_TOKEN}`));
  });

  it('refuse bad input in one line, with exit 2', async () => {
    writeFileSync(join(folder, 'long.txt'), `3*2^5+1\nnonsense\n${'3*2^5+1\n'.repeat(2_000_000)}`);
    const cases: [string, RegExp, RunOptions?][] = [
      ['search add --k 3 --n 1..9', /needs the admin token/, { env: {} }],
      ['search add --file long.txt', /Line 2 of "long.txt"/],
      ['search export 99 --output slice.cert', /no search 99/],
    ];
    const before = readFileSync(join(folder, 'slice.cert'));
    for (const [args, cause, options] of cases) {
      const { status, stdout, stderr } = await run(args, options);
      expect([status, stdout, stderr.split('\n')]).toEqual([2, '', [expect.stringMatching(cause), '']]);
    }
    expect(readFileSync(join(folder, 'slice.cert'))).toEqual(before);
  });
});

describe('a command with no grid', () => {
  it('refuses a bad range before any request, and says when the server is something else', async () => {
    let requests = 0;
    const other = createServer((_request, response) => {
      requests++;
      response.writeHead(200, { 'content-type': 'text/html' }).end('<p>Hello</p>');
    });
    await once(other.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void other.close());
    const server = ['--server', `127.0.0.1:${(other.address() as AddressInfo).port}`];
    const reversed = await prothgrid(['search', 'add', '--k', '99..3', '--n', '1..9', ...server]);
    expect([reversed.status, reversed.stderr, requests]).toEqual([2, expect.stringContaining('reversed'), 0]);
    expect(await prothgrid(['primes', ...server])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('no grid'),
    });
  });

  it('says how to start one', async () => {
    const ended = await prothgrid(['search', 'list', '--server', `http://127.0.0.1:${await freePort()}`]);
    expect(ended).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^prothgrid: Cannot reach .*"prothgrid up".*\n$/),
    });
  });
});

it.runIf(LONG && hasPostgres)(
  'answers 503 while Postgres is away, and as before when it is back',
  async () => {
    const postgres = await startPostgres();
    onTestFinished(() => postgres.stop());
    const { url, process: coordinator } = await startGrid({ env: { DATABASE_URL: postgres.url } });
    const paths = [
      'primes',
      'primes/export',
      'overview',
      'searches',
      'numbers/3/5',
      'coverage',
      'workers',
      'teams',
      'feed.atom',
    ];
    const statuses = (): Promise<number[]> =>
      Promise.all(paths.map(async (path) => (await fetch(`${url}/api/v1/${path}`)).status));
    const allAre = async (status: number): Promise<boolean> =>
      (await statuses()).every((each) => each === status);
    expect(await allAre(200)).toBe(true);
    await postgres.kill();
    await until('every route to answer 503', () => allAre(503));
    expect(await (await fetch(`${url}/healthz`)).json()).toMatchObject({
      status: 503,
      ok: false,
      parts: { database: 'down' },
    });
    expect(await (await fetch(`${url}/metrics`)).text()).toContain('prothgrid_up{part="database"} 0');
    await postgres.start();
    await until('every route to answer again', () => allAre(200));
    await coordinator.stop();
  },
);
