/** Hunts as their users run them: by `run`, and on a grid of strangers. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { NewSearch, Prime } from '@prothgrid/shared/api';
import { seededRandom } from '@prothgrid/shared/math';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { gp, truthTable } from '../shared/src/methods/testing/oracles.js';
import { cleanUp, Process, prothgrid, scratchFolder } from './support/cli.js';
import { startGrid, startWorker, type TestGrid } from './support/grid.js';

const HOUR_SECONDS = 3600;

afterAll(cleanUp);

describe('run', () => {
  const data = scratchFolder();
  const run = (...args: string[]) => prothgrid(['run', '--data', data, '--threads', '1', ...args]);

  it('gives the divisor of F_118 and nothing else, with its m', async () => {
    const { stdout } = await run(
      '--hunt',
      'divisors',
      '--k',
      '1527888800000001..1527888804000001',
      '--n',
      '120',
      '--json',
    );
    expect(JSON.parse(stdout)).toMatchObject({
      hunt: 'divisors',
      primes: [{ k: '1527888802614951', n: 120, fermat: 118 }],
      candidates: 2_000_001,
    });
  });

  it('names what each hit divides, in the bases that were asked for', async () => {
    const { stdout, stderr } = await run(
      '--hunt',
      'divisors',
      '--bases',
      '3,2',
      '--k',
      '1..9',
      '--n',
      '7..8',
    );
    expect(stdout).toBe('1*2^8+1 # divides F(3), GF(7,3)\n5*2^7+1 # divides F(5)\n');
    expect(stderr).toContain('It does not list the other primes');
  });

  it('gives a twin as k·2^n + 1, and a Sophie Germain prime as k·2^n − 1', async () => {
    const hitsOf = async (hunt: string) =>
      JSON.parse((await run('--hunt', hunt, '--k', '1..5', '--n', '2', '--json')).stdout).primes;
    expect(await hitsOf('twins')).toEqual([
      { k: '1', n: 2 },
      { k: '3', n: 2 },
    ]);
    expect(await hitsOf('germain')).toEqual([
      { k: '1', b: 2, n: 2, c: -1 },
      { k: '3', b: 2, n: 2, c: -1 },
    ]);
  });

  it.each([
    [['--hunt', 'triples'], 'divisors, twins, germain'],
    [['--hunt', 'twins', '--base', '3'], 'Leave out --base'],
    [['--hunt', 'twins', '--minus'], 'Leave out --minus'],
    [['--hunt', 'twins', '--bases', '3'], 'Only a hunt for divisors'],
    [['--hunt', 'divisors', '--bases', '13'], 'from 2 to 12'],
    [['--hunt', 'divisors', '--first-prime'], 'takes no --first-prime'],
    [['--hunt', 'divisors', '--certificate', 'a.cert'], 'takes no --certificate'],
  ])('refuses %j', async (args, remedy) => {
    const { status, stderr } = await run('--k', '1..9', '--n', '20', ...args);
    expect([status, stderr]).toEqual([2, expect.stringContaining(remedy)]);
  });

  it('goes on after it is killed', async () => {
    const folder = scratchFolder();
    // No machine comes to the end of this range, and the divisor is near its start.
    const args = [
      'run',
      '--data',
      folder,
      '--threads',
      '1',
      '--hunt',
      'divisors',
      '--k',
      '1527888800000001..9e18',
      '--n',
      '120',
    ];
    const env = { PROTHGRID_JOB_SECONDS: '1' };
    const testedBy = async (command: Process): Promise<number> => {
      const [, count] = await command.printed(/([1-9][\d,]*) tested, 1 hit/);
      await command.stop('SIGKILL');
      return Number(count!.replaceAll(',', ''));
    };
    const before = await testedBy(new Process(args, { env }));
    expect(await testedBy(new Process(args, { env }))).toBeGreaterThanOrEqual(before);
    const grid = await startGrid({ data: folder });
    expect((await grid.call('listSearches', { query: { form: 'all' } })).items).toMatchObject([
      { state: 'running', primes: 1 },
    ]);
    await grid.expectSound();
  });
});

describe('a grid of strangers', () => {
  let grid: TestGrid;

  beforeAll(async () => {
    grid = await startGrid();
    for (const name of ['one', 'other']) startWorker(grid.url, { args: ['--name', name] });
  });

  async function hunt(body: NewSearch): Promise<Prime[]> {
    const { id } = await grid.call('createSearch', { body });
    await grid.completed(id, HOUR_SECONDS);
    const { items, next } = await grid.call('listPrimes', { query: { search: id, limit: 1000 } });
    expect(next).toBeNull();
    return items;
  }

  it('finds each published Fermat divisor with n up to 5,000, with its m', async () => {
    const rows = truthTable('fermat-factors.txt').filter(
      ([k, n]) => BigInt(k!) < 2n ** 63n && Number(n) <= 5000,
    );
    expect(rows.length).toBeGreaterThan(190);
    for (const [k, n, m] of rows) {
      const from = BigInt(k!) > 2000n ? BigInt(k!) - 2000n : 1n;
      const hits = await hunt({ hunt: 'divisors', k: `${from}..${BigInt(k!) + 2000n}`, n });
      expect(hits.find((hit) => hit.k === k)?.divides, `${k} ${n}`).toContainEqual({
        a: 2,
        b: 1,
        m: Number(m),
      });
    }
  });

  const CONDITIONS = {
    divisors:
      'isprime(k*2^n+1) && sum(j = 1, 3, Mod([2,3,10][j], k*2^n+1)^2^n == 1 && Mod([2,3,10][j], k*2^n+1) != 1)',
    twins: 'isprime(k*2^n+1) && isprime(k*2^n-1)',
    germain: 'isprime(k*2^n-1) && isprime(k*2^(n+1)-1)',
  };
  const random = seededRandom(18n);

  it.each(['divisors', 'twins', 'germain'] as const)(
    'finds just the %s of PARI/GP in seeded ranges',
    async (kind) => {
      let count = 0;
      for (let round = 0; round < 12; round++) {
        const nFrom = round === 0 ? 1 : 1 + Number(random(90n));
        const kFrom = round === 0 ? 1n : 1n + random(1n << random(kind === 'divisors' ? 10n : 63n));
        const [kTo, nTo] = [kFrom + 1500n, nFrom + 3];
        const bases = kind === 'divisors' ? '2,3,10' : undefined;
        const hits = await hunt({ hunt: kind, bases, k: `${kFrom}..${kTo}`, n: `${nFrom}..${nTo}` });
        const expected = gp(
          `forstep(k = ${kFrom | 1n}, ${kTo}, 2, for(n = ${nFrom}, ${nTo}, if(${CONDITIONS[kind]}, print(k, " ", n))))`,
        );
        expect(hits.map(({ k, n }) => `${k} ${n}`)).toEqual(expected.filter(Boolean));
        count += hits.length;
      }
      expect(count).toBeGreaterThan(10);
    },
  );

  // From Chris Caldwell's Prime Pages.
  it.each([
    ['twins', 697_053_813n, 16_352],
    ['germain', 2_375_063_906_985n, 19_380],
  ] as const)('finds the published %s among 10^7 k', async (kind, k, n) => {
    const hits = await hunt({ hunt: kind, k: `${k - 5_000_000n}..${k + 5_000_000n}`, n });
    expect(hits).toContainEqual(
      expect.objectContaining({ k: `${k}`, n, ...(kind === 'twins' ? { twin: true } : { c: -1 }) }),
    );
    const query = { form: kind === 'twins' ? '2,1' : '2,-1' };
    const { certificate } = await grid.call('getPrime', { params: { k: `${k}`, n }, query });
    const file = join(scratchFolder(), 'hit.json');
    writeFileSync(file, JSON.stringify(certificate));
    expect(JSON.parse((await prothgrid(['verify', file, '--json'])).stdout)).toMatchObject({ valid: true });
  });

  it('leaves a sound ledger, and no volunteer at fault', async () => {
    await grid.expectSound();
    expect((await grid.call('listWorkers')).items.map(({ failures }) => failures)).toEqual([0, 0]);
  });
});
