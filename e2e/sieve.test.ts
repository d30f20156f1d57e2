import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readCandidates } from '@prothgrid/shared/formats';
import { parseAnyCandidate } from '@prothgrid/shared/notation';
import { formatCandidate, isProperFactor } from '@prothgrid/shared/numbers';
import { afterAll, expect, it } from 'vitest';
import { cleanUp, type Ended, Process, prothgrid, scratchFolder, until } from './support/cli.js';
import { LONG } from './support/effort.js';

afterAll(cleanUp);

const cwd = scratchFolder();
const textOf = (name: string): string => readFileSync(join(cwd, name), 'utf8');
const linesOf = (name: string): string[] => textOf(name).split('\n').slice(0, -1);

async function sieve(line: string, input?: string): Promise<Ended> {
  const ended = await prothgrid(['sieve', ...line.split(' ')], { cwd, input });
  expect(ended.status, ended.stderr).toBe(0);
  return ended;
}

async function read(text: string): Promise<{ names: string[]; depth: bigint | undefined }> {
  const file = readCandidates([Buffer.from(text)]);
  const names: string[] = [];
  for await (const rows of file) names.push(...rows.map(({ candidate }) => formatCandidate(candidate!)));
  return { names: names.sort(), depth: file.summary.depth };
}

it('keeps the primes that are themselves below the depth', async () => {
  const { stdout } = await sieve('--k 3 --n 1..20 --to 1e7 --format abc');
  expect(stdout).toBe('ABC 3*2^$a+1 // Sieved to 10000000\n1\n2\n5\n6\n8\n12\n18\n');
});

it('prints only the counts with --json, and removes algebraic factors unless told not to', async () => {
  const counts = async (more: string): Promise<unknown> =>
    JSON.parse((await sieve(`--k 27 --n 1..30 --to 2 --json${more}`)).stdout);
  expect(await counts(' --no-algebraic')).toEqual({ candidates: 30, survivors: 30 });
  expect(await counts('')).toEqual({ candidates: 30, survivors: 20 });
});

it.each(['--cullen --n 2..3', '--k 78557 --n 1..10000'])(
  'ends at once when nothing is left of %s',
  async (range) => {
    expect(await read((await sieve(`${range} --to 4e18`)).stdout)).toEqual({
      names: [],
      depth: 4n * 10n ** 18n,
    });
  },
);

it.each([
  ['--k 3..41,101 --n 1..300', 'abcd', 6300],
  ['--k 1..2001 --n 500', 'npg', 1001],
  ['--cullen --n 1..2000', 'abc', 2000],
  ...(LONG
    ? ([
        ['--k 1..20 --base 9 --minus --n 1..100', 'base.abcd', 1800],
        ['--woodall --base 3 --n 1..2000', 'woodall.abc', 2000],
        ['--k 1..2000 --base 10 --n 500', 'base.npg', 1800],
      ] satisfies [string, string, number][])
    : []),
])(
  'goes on from its own file of %s, with a factor for each number that falls',
  async (range, extension, count) => {
    const [file, factors] = [`two-steps.${extension}`, `factors-${extension}.txt`];
    await sieve(`${range} --to 999 --no-algebraic --output ${file} --factors ${factors}`);
    await sieve(`--file ${file} --to 200k --no-algebraic --output ${file} --factors ${factors} --threads 3`);
    const { names, depth } = await read(textOf(file));
    expect({ names, depth }).toEqual(
      await read((await sieve(`${range} --to 200k --no-algebraic --threads 1`)).stdout),
    );

    const found = linesOf(factors).map((line) => line.split(' | ') as [string, string]);
    expect(found.filter(([p, name]) => !isProperFactor(BigInt(p), parseAnyCandidate(name)))).toEqual([]);
    expect(
      new Set([...names, ...found.map(([, name]) => formatCandidate(parseAnyCandidate(name)))]).size,
    ).toBe(count);
    expect(names.length + found.length).toBe(count);
  },
);

it('starts at 2 in an odd base, on the form that is asked of a mixed file', async () => {
  const file = '3*2^5+1\n1*3^1-1\n1*3^5-1\n2*3^7-1\n';
  const { stdout } = await sieve('--file - --base 3 --minus --to 2 --format list --factors even.txt', file);
  expect([stdout, linesOf('even.txt')]).toEqual(['1*3^1-1\n2*3^7-1\n', ['2 | 1*3^5-1']]);
});

it('states no depth that a gap in p has not earned', async () => {
  // 42070000070587 divides 9475*2^197534+1, as PSieve reported.
  const window = '--from 42070000070000 --to 42070000071000 --factors window.txt';
  const { stdout, stderr } = await sieve(
    `--file - ${window}`,
    '1000:P:1:2:257\r\n9475 197534\r\n9475 197538',
  );
  expect(await read(stdout)).toEqual({ names: ['9475*2^197538+1'], depth: 1000n });
  expect(stderr).toContain('from 1,001 to 42,070,000,069,999 are not tried');
  expect(linesOf('window.txt')).toEqual(['42070000070587 | 9475*2^197534+1']);
});

it('names the rows that it leaves out, and keeps a rule to stop at the first prime', async () => {
  const { stdout, stderr } = await sieve(
    '--file - --to 100',
    'ABC $a*2^$b$c // {number_primes,$a,1}\n3 5 +1\n3 6 -1\n',
  );
  expect(stdout).toBe('ABC $a*2^$b$c // {number_primes,$a,1} Sieved to 100\n3 5 +1\n');
  expect(stderr).toMatch(/1 row is not of the form .* line 3/);
});

it.skipIf(process.platform === 'win32')(
  'writes at Ctrl-C a file that leads to the survivors of an unbroken run',
  async () => {
    const range = '--k 3..99 --n 1000..2000';
    const args = `sieve ${range} --to 1e15 --threads 2 --output stopped.abcd --factors stopped.txt`.split(
      ' ',
    );
    const running = new Process(args, { cwd });
    await until('a factor of seven digits', () => /^\d{7} /m.test(textOf('stopped.txt')));
    const { status, stderr } = await running.stop('SIGINT');
    expect([status, stderr]).toEqual([1, expect.stringContaining('Interrupted at p = ')]);

    const depth = (await read(textOf('stopped.abcd'))).depth!;
    expect(depth).toBeGreaterThanOrEqual(65_535n);
    const to = 2n * depth;
    expect((await sieve(`--file stopped.abcd --to ${to}`)).stdout).toBe(
      (await sieve(`${range} --to ${to}`)).stdout,
    );
  },
);

it.each([
  ['--k 3 --n 1..9', /--to/],
  ['--k 3 --n 1..9 --to 5e18', /2\^62/],
  ['--k 3 --n 1..9 --from 100 --to 10', /Swap/],
  ['--k 3..99999 --n 1..1e8 --to 100', /in parts/],
  ['--k 3 --file kept.txt --to 100', /cannot be used with/],
  ['--file missing.abcd --to 100', /no file/],
  ['--file kept.txt --to 100 --output kept.txt --factors new.txt', /Line 2/],
  ['--file kept.txt --to 100 --factors kept.txt', /of their own/],
  ['--k 3 --n 1..9 --to 4e18 --output nowhere/x.abcd', /folder does not exist/],
  ['--k 3 --n 1..9 --to 4e18 --output .', /is a folder/],
])('refuses %s in one line, and changes no file', async (line, cause) => {
  const kept = 'ABC 3*2^$a+1\nfive\n';
  writeFileSync(join(cwd, 'kept.txt'), kept);
  const { status, stdout, stderr } = await prothgrid(['sieve', ...line.split(' ')], { cwd });
  expect([status, stdout, stderr.split('\n')]).toEqual([2, '', [expect.stringMatching(cause), '']]);
  expect([textOf('kept.txt'), existsSync(join(cwd, 'new.txt'))]).toEqual([kept, false]);
});
