import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { cleanUp, type Env, prothgrid, type RunOptions, scratchFolder } from './support/cli.js';
import { LONG } from './support/effort.js';
import { publishedPrimes } from './support/published.js';
import { hasPostgres, hasRedis, startPostgres, startRedis } from './support/servers.js';

interface Report {
  primes: { k: string; n: number; cullen?: number }[];
  candidates: number;
  sieved: number;
  tested: number;
  reused: number;
  skipped: number;
  assumed?: number;
}

/** Both ranges reach past n = 5000, where results begin to carry proofs. */
const [K_TO, N_FROM, N_TO] = LONG ? [9, 1, 6000] : [7, 4600, 6000];
const RANGE = `--k 1..${K_TO} --n ${N_FROM}..${N_TO}`;
const CANDIDATES = ((K_TO + 1) / 2) * (N_TO - N_FROM + 1);

const data = scratchFolder();
afterAll(cleanUp);

async function run(
  args: string,
  options?: RunOptions,
): Promise<Report & { names: string[]; stderr: string }> {
  const { status, stdout, stderr } = await prothgrid(
    ['run', '--json', '--data', data, ...args.split(' ')],
    options,
  );
  expect(status, stderr).toBe(0);
  const report = JSON.parse(stdout) as Report;
  expect(report.sieved + report.tested + report.reused + report.skipped).toBe(report.candidates);
  return { ...report, stderr, names: report.primes.map(({ k, n }) => `${k} ${n}`).toSorted() };
}

async function verify(path: string): Promise<Record<string, unknown>> {
  const { status, stdout, stderr } = await prothgrid(['verify', '--json', path]);
  expect(status, stdout + stderr).toBe(0);
  return JSON.parse(stdout);
}

describe('run, in one embedded folder', () => {
  it('finds the published primes in order, and a certificate shows that they are all', async () => {
    const certificate = join(data, 'range.cert');
    const report = await run(`${RANGE} --certificate ${certificate}`);
    expect(report.names).toEqual(publishedPrimes(1, K_TO, N_FROM, N_TO));
    expect(report.primes).toEqual(report.primes.toSorted((a, b) => Number(a.k) - Number(b.k) || a.n - b.n));
    expect(report).toMatchObject({ candidates: CANDIDATES, reused: 0, skipped: 0 });
    const checked = await verify(certificate);
    expect(checked).toMatchObject({ valid: true, candidates: CANDIDATES });
    expect(checked['primes']).toHaveLength(report.primes.length);
  });

  it('tests nothing when a finished search is run again', async () => {
    const report = await run(RANGE);
    expect(report.names).toEqual(publishedPrimes(1, K_TO, N_FROM, N_TO));
    expect(report.tested).toBe(0);
  });

  it('lists Cullen primes by index, and shares their records with Proth searches', async () => {
    const { primes } = await run(`--cullen --n 1..${LONG ? 4800 : 200}`);
    expect(primes.map(({ cullen }) => cullen)).toEqual(LONG ? [1, 141, 4713] : [1, 141]);
    expect(await run('--k 141 --n 141')).toMatchObject({
      primes: [{ k: '141', n: 141, cullen: 141 }],
      reused: 1,
      tested: 0,
    });
  });

  it.runIf(LONG)('stops each k at its least prime, and sees a covering set at once', async () => {
    const certificate = join(data, 'first.cert');
    const report = await run(`--first-prime --k 47,257,881,78557 --n 1..1e8 --certificate ${certificate}`);
    expect(report.names).toEqual(['257 279', '47 583', '881 1027']);
    expect(report).toMatchObject({
      coverings: [{ k: '78557', period: 36, primes: [3, 5, 7, 13, 19, 37, 73] }],
    });
    expect(report.tested).toBeLessThan(200);
    expect(await verify(certificate)).toMatchObject({ valid: true });
  });

  it.runIf(LONG)('decides what a file lists, and says what it left out', async () => {
    const input = 'ABC $a*2^$b$c\r\n11 125 +1\r\n11 127 +1\r\n11 129 +1\r\n13 20 +1\r\n11 2 -1\r\n';
    const report = await run('--file -', { input });
    expect(report).toMatchObject({ names: ['11 125', '11 127', '13 20'], candidates: 4 });
    expect(report.stderr).toMatch(/line 6/i);
  });

  it.runIf(LONG)('tells "complete" from "complete, given this sieve file"', async () => {
    const [sieved, factors] = [join(data, 'deep.abcd'), join(data, 'deep.factors')];
    const sieve = await prothgrid([
      'sieve',
      '--k',
      '15,17',
      '--n',
      '1..1500',
      '--to',
      '50M',
      '--output',
      sieved,
      '--factors',
      factors,
    ]);
    expect(sieve.status, sieve.stderr).toBe(0);
    const given = await run(`--k 15,17 --n 1..1500 --file ${sieved}`);
    expect(given.names).toEqual(publishedPrimes(15, 17, 1, 1500));
    expect(given.assumed).toBeGreaterThan(10);
    expect(given.stderr).toMatch(/given the sieve file/);
    const checked = await run(`--k 15,17 --n 1..1500 --file ${sieved} --factors ${factors}`);
    expect(checked).toMatchObject({ names: given.names, tested: 0 });
    expect(checked.assumed).toBeUndefined();
  });
});

it.skipIf(!hasPostgres || !hasRedis)('finds the published primes on Redis and Postgres', async () => {
  const [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
  try {
    const env = { DATABASE_URL: await postgres.createDatabase(), REDIS_URL: redis.url };
    const nTo = LONG ? 3500 : 600;
    expect((await run(`--k 3..11 --n 1..${nTo}`, { env })).names).toEqual(publishedPrimes(3, 11, 1, nTo));
    if (!LONG) return;
    expect(await run('--cullen --n 2..3', { env })).toMatchObject({ primes: [], candidates: 2 });
  } finally {
    await Promise.all([postgres.stop(), redis.stop()]);
  }
});

type Refusal = [what: string, args: string, env: Env, remedy: RegExp];

describe('run refuses in one line, with exit 2,', () => {
  const otherForm = join(data, 'other-form.abcd');
  writeFileSync(otherForm, 'ABCD 4*35^$a+3 [10]\n6\n');
  const badRanges: Refusal[] = [
    ['a reversed range', '--k 99..3 --n 1..10', {}, /3\.\.99/],
    ['n = 0', '--k 3 --n 0..10', {}, /\b1\b/],
    ['a lone even k', '--k 12 --n 1..10', {}, /\b3\b/],
    ['n past the limit', '--k 3 --n 1..2e8', {}, /100,000,000/],
    ['a malformed number', '--k 3..9x --n 1..10', {}, /9x/],
  ];
  it.each<Refusal>([
    // The reader of ranges has tests of its own.
    ...(LONG ? badRanges : badRanges.slice(0, 1)),
    ['first primes of Cullen numbers', '--cullen --n 1..9 --first-prime', {}, /Leave out/],
    ['a missing file', '--file nothing.abc', {}, /no file/],
    ['a form that no search takes', `--file ${otherForm}`, {}, /35/],
    ['a certificate with nowhere to go', '--k 3 --n 1 --certificate no/such/folder', {}, /cannot be written/],
    [
      'an unreachable database',
      '--k 3 --n 1',
      { DATABASE_URL: 'postgres://user:secret@127.0.0.1:1/grid' },
      /DATABASE_URL/,
    ],
  ])('%s', async (_, args, env, remedy) => {
    const { status, stdout, stderr } = await prothgrid(['run', ...args.split(' ')], { env });
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toMatch(/^prothgrid: .*\n$/);
    expect(stderr).toMatch(remedy);
    expect(stderr).not.toMatch(/secret/);
  });
});
