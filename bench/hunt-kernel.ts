/**
 * Times the kernel of the hunts, in processor time on one thread.
 *   npx tsx bench/hunt-kernel.ts divisors [--n 120,400,2000] [--kernels avx2]   beside GMP on the same survivors
 *   npx tsx bench/hunt-kernel.ts sieve [--k 1e9] [--depth 1e10]                 the joint sieve for twins
 */
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { huntDivisors, huntKernels, MAX_SLICE_CELLS, sieveDeep, sieveSlice } from '@prothgrid/kernel/hunts';
import { joinSurvivors, ksOf, type Line, lineOf, partOf, withoutPlaces } from '@prothgrid/shared/hunts';
import { parseQuantity } from '@prothgrid/shared/notation';
import { cellsFor, FIRST_K, squareWithGmp } from './gmp-divisors.js';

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

function compareDivisors(n: number, kernel: string): void {
  const line: Line = { hunt: 'divisors', n, firstK: FIRST_K, cells: cellsFor(n) };
  const depth = 2n ** 22n;
  const input = ksOf(line, sieveSlice(line, depth));
  let [ours, theirs] = [Infinity, Infinity];
  for (let turn = 0; turn < TURNS; turn++) {
    const [{ checksum }, seconds] = timed(() => huntDivisors({ line, depth, bases: [2] }, { kernel }));
    const gmp = squareWithGmp(n, input);
    if (gmp.checksum !== checksum)
      throw new Error(`GMP's checksum is ${gmp.checksum}, and ours ${checksum}.`);
    [ours, theirs] = [Math.min(ours, seconds), Math.min(theirs, gmp.seconds)];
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
  for (const n of options.n.split(',')) for (const kernel of kernels) compareDivisors(Number(n), kernel);
}
