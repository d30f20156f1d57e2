import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { availableKernels } from '@prothgrid/kernel/arithmetic';
import { afterAll, describe, expect, it } from 'vitest';
import { truthTable } from '../shared/src/methods/testing/oracles.js';
import { cleanUp, Process, prothgrid, type RunOptions, scratchFolder, until } from './support/cli.js';
import { LONG } from './support/effort.js';
import { publishedPrimes } from './support/published.js';

afterAll(cleanUp);

/** The kernel's own tests go through them all. */
const KERNELS = availableKernels().filter((_, at, all) => LONG || at === 0 || at === all.length - 1);

type Line = Record<string, unknown>;

async function answers(args: string[], options?: RunOptions): Promise<Line[]> {
  const { status, stdout, stderr } = await prothgrid(['test', '--json', ...args], options);
  expect({ status, stderr: status === 0 ? '' : stderr }).toEqual({ status: 0, stderr: '' });
  return stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line) as Line);
}

describe('prothgrid test', () => {
  it('answers each number in order, as the contract has it', async () => {
    const inputs = [
      '3*2^5+1',
      '3*2^4+1',
      '6*2^188+1',
      'C141',
      '3*2^161+1',
      '351*2^1+1',
      '(2^127-1)^2',
      '2229873912',
      '2',
      '10^100+267',
    ];
    const lines = await answers(inputs);
    expect(lines.map(({ input }) => input)).toEqual(inputs);
    expect(lines.slice(0, 2)).toEqual([
      { input: '3*2^5+1', k: '3', n: 5, verdict: 'prime', method: 'proth', witness: '5' },
      { input: '3*2^4+1', k: '3', n: 4, verdict: 'composite', method: 'trial-division', factor: '7' },
    ]);
    expect(lines.slice(2)).toMatchObject([
      { k: '3', n: 189, verdict: 'prime' },
      { cullen: 141, verdict: 'prime' },
      { res64: '018E6CDEF6DE6F51' },
      { verdict: 'composite' },
      { verdict: 'composite' },
      { factor: '2' },
      { verdict: 'prime' },
      { verdict: expect.stringMatching(/prime/) },
    ]);
  });

  it('decides k*b^n+1 and k*b^n-1, with certificates that verify', async () => {
    const file = join(scratchFolder(), 'certificates');
    const inputs = [
      '4*5^6+1',
      '3*2^827-1',
      '120^128+1',
      '1289457324646193273*10^130-1',
      '1204*5^900+1',
      'GF(4,1000000010)',
    ];
    expect(await answers([...inputs, '--certificate', file])).toMatchObject([
      { k: '15625', n: 2, form: { k: '4', b: 5, n: 6, c: 1 }, verdict: 'prime' },
      { form: { k: '3', b: 2, n: 827, c: -1 }, verdict: 'prime', method: 'n-plus-1' },
      { form: { k: '1', b: 120, n: 128, c: 1 }, verdict: 'prime', method: 'n-minus-1' },
      { verdict: 'prime', method: 'n-plus-1' },
      { form: { k: '1204', b: 5, n: 900, c: 1 }, verdict: 'composite' },
      { form: { k: '1', b: 1_000_000_010, n: 16, c: 1 }, verdict: 'prime', method: 'n-minus-1' },
    ]);
    expect((await prothgrid(['verify', file])).stdout).toContain('Valid: 1*120^128+1 is prime');
  });

  it.each(LONG ? KERNELS : KERNELS.slice(0, 1))(
    'gives the published residues of other forms on %s',
    async (kernel) => {
      const rows = truthTable('other-forms.txt').slice(0, 15);
      const args = [...rows.map(([text]) => text!), '--method', 'fermat', '--bases', '3'];
      const lines = await answers(args, { env: { PROTHGRID_KERNEL: kernel } });
      expect(lines.map(({ input, res64 }) => [input, res64])).toEqual(rows);
    },
  );

  it('finds the published primes in a file, in its order', async () => {
    const file = join(scratchFolder(), 'grid');
    writeFileSync(file, 'ABC2 $a*2^$b+1\r\na: from 3 to 15 step 2\r\nb: from 1 to 1000\r\n');
    const lines = await answers(['--file', file, '--threads', '2']);
    expect(new Set(lines.map(({ input }) => input)).size).toBe(7000);
    const ns = lines.filter(({ k }) => k === '9').map(({ n }) => n);
    expect(ns).toEqual(Array.from({ length: 1000 }, (_, index) => index + 1));
    const primes = lines
      .filter(({ verdict }) => verdict === 'prime')
      .map(({ k, n }) => `${String(k)} ${String(n)}`);
    expect(primes.toSorted()).toEqual(publishedPrimes(3, 15, 1, 1000));
  });

  // The residues are those that PRST (Pavel Atnashev) and proth20 (Yves Gallot) print.
  it.each(KERNELS)('gives the published residues on the %s kernel', async (kernel) => {
    const known = new Map([
      ['3*2^161+1', '018E6CDEF6DE6F51'],
      ['3323*2^85+1', '2BEF661985A298A1'],
      ['3*2^190+1', '9510CF316F766D94'],
    ]);
    for (const [k, n, , res64] of truthTable('residues.txt')) {
      if (Number(n) <= (kernel === 'bigint' ? 1000 : 6000)) known.set(`${k}*2^${n}+1`, res64!);
    }
    const options = { input: [...known.keys()].join('\n'), env: { PROTHGRID_KERNEL: kernel } };
    const lines = await answers(['--method', 'proth', '--file', '-'], options);
    expect(lines.map(({ input, res64 }) => [input, res64])).toEqual([...known]);
  });

  it("follows a file's rule to stop each k at its first prime, and prints LLR's lines", async () => {
    const input = 'ABC $a*2^$b+1 // {number_primes,$a,1}\n3 161\n3 189\n3 201\n5 4\n5 7\n';
    const { stdout, stderr } = await prothgrid(['test', '--file', '-', '--format', 'llr'], { input });
    expect(stdout.split('\n')).toEqual([
      '3*2^161+1 is not prime.  Proth RES64: 018E6CDEF6DE6F51',
      '3*2^189+1 is prime! (58 decimal digits)',
      '5*2^4+1 has a small factor : 3 !!',
      '5*2^7+1 is prime! (3 decimal digits)',
      '',
    ]);
    expect(stderr).toMatch(/skipped.*: 1\./i);
  });

  it("keeps an expression of another form in LLR's lines", async () => {
    const { stdout } = await prothgrid(['test', '11! + 1', '3!+1', '12·2^3+1', '--format', 'llr']);
    expect(stdout.match(/^\S+/gm)).toEqual(['11!+1', '3!+1', '3*2^5+1']);
  });

  it('passes on the options of a method, and shows steps and Fermat numbers', async () => {
    const strong = await answers(['3215031751', '--method', 'miller-rabin', '--bases', '2,3,5,7']);
    expect(strong).toMatchObject([{ verdict: 'probable-prime', rounds: 4 }]);
    const [line] = await answers(['641', '--method', 'pepin', '--explain', '--divides']);
    expect(line).toMatchObject({
      method: 'pepin',
      steps: [expect.stringContaining('Jacobi'), 'The power is −1.'],
    });
    expect(line!['divides']).toContainEqual({ a: 2, b: 1, m: 5 });
  });

  it.each<[string[], RegExp, string?]>([
    [['7', '-7'], /"-7" is neither prime nor composite/],
    [['351*2^1+1', '--method', 'proth'], /does not apply/],
    [['--file', '-'], /Line 2/, '3*2^5+1\n3*2^^6+1\n'],
    [['--file', 'nowhere.txt'], /no file/],
    [['7', '--certificate', join('nowhere', 'c.json')], /Cannot write/],
  ])('refuses %j in one line, with exit 2', async (args, cause, input) => {
    const { status, stdout, stderr } = await prothgrid(['test', ...args], { input });
    expect({ status, stdout, lines: stderr.trimEnd().split('\n') }).toEqual({
      status: 2,
      stdout: '',
      lines: [expect.stringMatching(cause)],
    });
  });

  it.skipIf(process.platform === 'win32')(
    'saves on Ctrl-C, goes on from there, and keeps its folder to itself',
    async () => {
      const data = scratchFolder();
      const args = ['test', '3', '3*2^10829346+1', '--method', 'proth', '--data', data, '--threads', '1'];
      const folder = join(data, 'test-checkpoints');
      const checkpoint = (): string => join(folder, readdirSync(folder)[0]!, 'latest');
      const position = (): number => {
        const [, block, offset] =
          /"now":\{"block":(\d+),"offset":(\d+)/.exec(readFileSync(checkpoint(), 'latin1')) ?? [];
        return Number(block ?? 0) * 1e6 + Number(offset ?? 0);
      };
      const interrupted = async (): Promise<number> => {
        const child = new Process(args);
        await child.printed(/3 is prime/);
        expect((await prothgrid(['test', '5', '--data', data])).stderr).toMatch(/in use/);
        expect(await child.stop()).toMatchObject({ status: 1, stderr: expect.stringContaining('resumes') });
        return position();
      };
      const first = await until('a checkpoint', interrupted);
      await until('a later checkpoint', async () => (await interrupted()) > first);
    },
  );

  it.runIf(LONG && process.platform !== 'win32')(
    'saves any method on Ctrl-C, and goes on from there',
    async () => {
      const data = scratchFolder();
      const args = ['test', '3', '2^6972593-1', '--method', 'lucas-lehmer', '--data', data, '--threads', '1'];
      const interrupted = async (): Promise<number> => {
        const child = new Process(args);
        await child.printed(/3 is prime/);
        await setTimeout(2000);
        expect(await child.stop()).toMatchObject({ status: 1, stderr: expect.stringContaining('resumes') });
        const saved = readdirSync(data, { recursive: true, encoding: 'utf8' }).find((name) =>
          /journal.\w{64}$/.test(name),
        );
        return Number(saved && /"done":(\d+)/.exec(readFileSync(join(data, saved), 'latin1'))?.[1]) || 0;
      };
      const first = await until('a checkpoint', interrupted);
      await until('a checkpoint three times as far', async () => (await interrupted()) > 3 * first);
    },
  );

  it.runIf(LONG)('leaves no checkpoint when it ends', async () => {
    const data = scratchFolder();
    const options = { env: { PROTHGRID_KERNEL: 'bigint' } };
    expect(await answers(['3*2^20909+1', '--data', data], options)).toMatchObject([{ verdict: 'prime' }]);
    expect(readdirSync(data, { recursive: true }).filter((name) => name.includes('job-'))).toEqual([]);
  });
});
