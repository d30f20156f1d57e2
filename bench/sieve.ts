// Times the sieve on each shape of range, on one thread, beside the plain TypeScript sieve.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import {
  SIEVE_METHODS,
  sieveKernels,
  type SieveOptions,
  sieveRegion,
  smallSieve,
} from '@prothgrid/kernel/sieve';
import { parseQuantity, parseRange } from '@prothgrid/shared/notation';
import { type Bitmap, formatRange, type Range } from '@prothgrid/shared/regions';
import { primesBetween } from '@prothgrid/shared/sieving';

const USAGE = `Usage: tsx bench/sieve.ts [--p 1e10] [--seconds 0.1] [--methods] [--small] [--only TEXT]
  --p        where the primes start
  --seconds  the length of one timing; the best of three counts
  --methods  each method on the best kernel; one that cannot serve a shape gives way to the chosen one
  --small    the small sieve of regions of 2^23 cells
  --only     just the ranges that have this text, such as "base 5"`;

const SHAPES = [
  { k: '1201', n: '1..1e6' },
  { k: '1201..1299', n: '1e5..2e5' },
  { k: '1..1e7', n: '1e5' },
  { cullen: true, n: '1e5..2e5' },
  { k: '1201..9999', n: '1e6..1001900' },
  { k: '1000000000000001..1000000000000099', n: '1e5..2e5' },
  { k: '1201', n: '1..1e6', c: -1 },
  { k: '1202', n: '1..1e6', b: 5, c: -1 },
  { cullen: true, n: '1e5..2e5', c: -1 },
  { cullen: true, n: '1e5..2e5', b: 3 },
  { k: '1201..1299', n: '1e5..2e5', b: 5, c: -1 },
  { k: '1201..9999', n: '1e6..1000900', b: 3, c: -1 },
  { k: '1..5e6', n: '1e5', b: 10 },
].map(parseRange);

const FULL_REGIONS = [
  ...[1, 64, 2048, 131_072, 2 ** 23].map((width) => ({
    k: `1201..${1199 + 2 * width}`,
    n: `1000001..${1_000_000 + 2 ** 23 / width}`,
  })),
  { cullen: true, n: `1..${2 ** 23}` },
  ...[1, 2048, 2 ** 23].map((width) => ({
    k: `1202..${1201 + Math.floor(1.25 * width)}`,
    n: `1000001..${1_000_000 + 2 ** 23 / width}`,
    b: 5,
    c: -1,
  })),
  { cullen: true, n: `1..${2 ** 23}`, b: 3 },
].map(parseRange);

function cpuSeconds(work: () => unknown): number {
  const start = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1e6;
}

function bestOfThree(work: () => unknown): number {
  return Math.min(cpuSeconds(work), cpuSeconds(work), cpuSeconds(work));
}

/** Set-up is included, as it is in each slice of real work. */
function primesPerSecond(range: Range, survivors: Bitmap, options: SieveOptions): number {
  for (let span = 256; ;) {
    const to = from + BigInt(span);
    const work = (): unknown => sieveRegion(range, survivors, from, to, options);
    const elapsed = cpuSeconds(work);
    if (elapsed > seconds / 2)
      return primesBetween(from, to) / Math.min(elapsed, cpuSeconds(work), cpuSeconds(work));
    span = Math.ceil(span * Math.min(16, seconds / elapsed));
  }
}

function rateRows(range: Range): string[] {
  const { survivors } = smallSieve(range);
  const baseline = primesPerSecond(range, survivors, { kernel: 'bigint' });
  const runs: [string, SieveOptions][] = flags.methods
    ? [
        ['chosen', {}],
        ...SIEVE_METHODS[range.family].map((method): [string, SieveOptions] => [method, { method }]),
      ]
    : sieveKernels()
        .filter((kernel) => !['bigint', 'portable8', 'wasm-plain'].includes(kernel))
        .map((kernel) => [kernel, { kernel }]);
  const rates = runs.map(([name, options]) => [name, primesPerSecond(range, survivors, options)] as const);
  return [['TypeScript', baseline] as const, ...rates].map(
    ([name, rate]) =>
      `  ${name.padEnd(12)}${Math.round(rate).toLocaleString('en-US').padStart(14)} p/s${(rate / baseline).toFixed(0).padStart(8)}×`,
  );
}

const { values: flags } = parseArgs({
  options: {
    p: { type: 'string', default: '1e10' },
    seconds: { type: 'string', default: '0.1' },
    methods: { type: 'boolean' },
    small: { type: 'boolean' },
    only: { type: 'string', default: '' },
    help: { type: 'boolean' },
  },
});
const from = parseQuantity(flags.p);
const seconds = Number(flags.seconds);
const isWanted = (range: Range): boolean => formatRange(range).includes(flags.only);

if (flags.help || !(seconds > 0)) {
  console.log(USAGE);
} else if (flags.small) {
  console.log(`Small sieve on ${cpus()[0]?.model}`);
  for (const region of FULL_REGIONS.filter(isWanted)) {
    console.log(`${formatRange(region).padEnd(62)}${bestOfThree(() => smallSieve(region)).toFixed(3)} s`);
  }
} else {
  console.log(`Primes a second from p = ${from} on ${cpus()[0]?.model}`);
  for (const range of SHAPES.filter(isWanted))
    console.log([formatRange(range), ...rateRows(range)].join('\n'));
}
