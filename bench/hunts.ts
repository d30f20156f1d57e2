/**
 * Times the kernel of the hunts, in processor time on one thread.
 *   npx tsx bench/hunts.ts divisors [--n 120,400,2000] [--kernels avx2]   beside GMP on the same survivors
 *   npx tsx bench/hunts.ts sieve [--k 1e9] [--depth 1e10]                 the joint sieve for twins
 */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { huntDivisors, huntKernels, MAX_SLICE_CELLS, sieveDeep, sieveSlice } from '@prothgrid/kernel/hunts';
import { joinSurvivors, ksOf, type Line, lineOf, partOf, withoutPlaces } from '@prothgrid/shared/hunts';
import { parseQuantity } from '@prothgrid/shared/notation';

const BASELINE = fileURLToPath(new URL('../kernel/native/baseline/divisors.c', import.meta.url));
/** Near 1527888802614951·2^120 + 1, which divides F_118. */
const FIRST_K = 1_527_888_800_000_001n;
const PAIRS_N = 1_290_000;
const SLICE_DEPTH = 2n ** 24n;
const TURNS = 3;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    n: { type: 'string', default: '120,400,2000' },
    k: { type: 'string', default: '1e9' },
    depth: { type: 'string', default: '1e10' },
    kernels: { type: 'string', default: huntKernels()[0] ?? 'bigint' },
  },
});

function timed<T>(work: () => T): [T, number] {
  const start = process.cpuUsage();
  const result = work();
  const { user, system } = process.cpuUsage(start);
  return [result, (user + system) / 1e6];
}

/** About a second of GMP's time for each of its two ways. */
const cellsFor = (n: number): number => Math.ceil(7e13 / (n * (n + 100) ** 2));

function compareDivisors(program: string, n: number, kernel: string): void {
  const line: Line = { hunt: 'divisors', n, firstK: FIRST_K, cells: cellsFor(n) };
  const depth = 2n ** 22n;
  const input = ksOf(line, sieveSlice(line, depth));
  let [ours, theirs] = [Infinity, Infinity];
  for (let turn = 0; turn < TURNS; turn++) {
    const [{ checksum }, seconds] = timed(() => huntDivisors({ line, depth, bases: [2] }, { kernel }));
    const [time, sum] = execFileSync(program, [String(n)], { input, encoding: 'utf8' })
      .trim()
      .split(' ');
    if (sum !== String(checksum)) throw new Error(`GMP's checksum is ${sum}, and ours ${checksum}.`);
    [ours, theirs] = [Math.min(ours, seconds), Math.min(theirs, Number(time))];
  }
  const each = (seconds: number): string => `${Number(((1e6 * seconds) / input.length).toPrecision(3))} µs`;
  const ratio = (theirs / ours).toFixed(1);
  console.log(
    `n = ${n}, ${kernel}: ${each(ours)} a survivor with its sieving, GMP ${each(theirs)}: ${ratio} ×`,
  );
}

function timeSieve(kernel: string): void {
  const line = lineOf('twins', PAIRS_N, 1n, parseQuantity(options.k));
  const depth = parseQuantity(options.depth);
  const [left, seconds] = timed(() => {
    const slices = Array.from({ length: Math.ceil(line.cells / MAX_SLICE_CELLS) }, (_, at) =>
      sieveSlice(partOf(line, at * MAX_SLICE_CELLS, MAX_SLICE_CELLS), SLICE_DEPTH, { kernel }),
    );
    const list = joinSurvivors(slices.splice(0));
    return withoutPlaces(list, sieveDeep(line, list, SLICE_DEPTH + 1n, depth, { kernel }).places);
  });
  const memory = Math.round(process.resourceUsage().maxRSS / 1024);
  console.log(`${kernel}: ${left.lows.length} k are left after ${seconds.toFixed(1)} s, in ${memory} MB`);
}

console.log(cpus()[0]?.model);
const kernels = options.kernels.split(',');
if (positionals[0] === 'sieve') {
  for (const kernel of kernels) timeSieve(kernel);
} else {
  const folder = mkdtempSync(join(tmpdir(), 'prothgrid-bench-'));
  try {
    const program = join(folder, 'divisors');
    execFileSync('cc', ['-O2', BASELINE, '-lgmp', '-o', program]);
    for (const n of options.n.split(','))
      for (const kernel of kernels) compareDivisors(program, Number(n), kernel);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
