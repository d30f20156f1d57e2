/**
 * Times whole commands, with their embedded database, in processor time. Each has `--threads 1`.
 *   npx tsx bench/hunts.ts divisors [--n 120,400,2000] [--seconds 200]   beside so many seconds of GMP
 *   npx tsx bench/hunts.ts pairs [--k 1e9,1e10] [--depth 1e10]            the joint sieve at n = 1,290,000
 *   npx tsx bench/hunts.ts small                                          61,782 small primes, beside version 0.1.0
 */
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { sieveSlice } from '@prothgrid/kernel/hunts';
import { present } from '@prothgrid/shared/errors';
import { ksOf, type Line } from '@prothgrid/shared/hunts';
import { cleanUp, type Ended, preloading, prothgrid, scratchFolder } from '../e2e/support/cli.js';
import { startGrid } from '../e2e/support/grid.js';
import { releaseBin } from '../e2e/support/release.js';
import { cellsFor, FIRST_K, squareWithGmp } from './gmp-divisors.js';

const POLL_MS = 1000;
const TELL_USAGE = preloading(
  `import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => console.error('usage', JSON.stringify(process.resourceUsage())));`,
);

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    n: { type: 'string', default: '120,400,2000' },
    seconds: { type: 'string', default: '200' },
    k: { type: 'string', default: '1e9,1e10' },
    depth: { type: 'string', default: '1e10' },
  },
});

function usageOf({ status, stderr }: Ended): { seconds: number; megabytes: number } {
  const [, json] = /^usage (.*)/m.exec(stderr) ?? [];
  if (status !== 0 || json === undefined) throw new Error(stderr);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(json) as NodeJS.ResourceUsage;
  return { seconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: Math.round(maxRSS / 1024) };
}

async function run(
  args: readonly string[],
  bin?: string,
): Promise<{ seconds: number; megabytes: number; tested: number; primes: unknown[] }> {
  const ended = await prothgrid(['run', ...args, '--threads', '1', '--json', '--data', scratchFolder()], {
    env: TELL_USAGE,
    bin,
  });
  return { ...usageOf(ended), ...(JSON.parse(ended.stdout) as { tested: number; primes: unknown[] }) };
}

/** GMP's time for a survivor is taken on the start of the range, before the command and after it. */
async function timeDivisors(n: number): Promise<void> {
  const line: Line = { hunt: 'divisors', n, firstK: FIRST_K, cells: cellsFor(n) };
  const sample = ksOf(line, sieveSlice(line, 2n ** 24n));
  const before = squareWithGmp(n, sample).seconds;
  const kTo = FIRST_K + 2n * BigInt(Math.round((line.cells * Number(options.seconds)) / before));
  const { seconds, tested, megabytes } = await run([
    '--hunt',
    'divisors',
    '--k',
    `${FIRST_K}..${kTo}`,
    '--n',
    `${n}`,
  ]);
  const gmp = (Math.min(before, squareWithGmp(n, sample).seconds) * tested) / sample.length;
  console.log(
    `n = ${n}: ${tested} survivors in ${seconds.toFixed(1)} s and ${megabytes} MB; GMP ${gmp.toFixed(0)} s: ${(gmp / seconds).toFixed(1)} ×`,
  );
}

async function timePairs(k: string): Promise<void> {
  const grid = await startGrid({ command: 'up', env: TELL_USAGE });
  const body = {
    hunt: 'twins',
    k: `1..${k}`,
    n: 1_290_000,
    sieveTo: options.depth,
    sieveOnly: true,
  } as const;
  let search = await grid.call('createSearch', { body });
  while (search.waitsFor === undefined) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    search = await grid.call('getSearch', { params: { id: search.id } });
  }
  const { seconds, megabytes } = usageOf(await grid.process.stop());
  console.log(
    `k ≤ ${k}: ${search.candidates - search.sieved} are left after ${seconds.toFixed(1)} s, in ${megabytes} MB`,
  );
}

async function timeSmallPrimes(): Promise<void> {
  const range = ['--k', '3..19999', '--n', '1..100'];
  const [ours, released] = [await run(range), await run(range, await releaseBin())];
  if (JSON.stringify(ours.primes) !== JSON.stringify(released.primes))
    throw new Error('They found different primes.');
  const ratio = (released.seconds / ours.seconds).toFixed(1);
  console.log(
    `${ours.primes.length} primes in ${ours.seconds.toFixed(1)} s; version 0.1.0 ${released.seconds.toFixed(1)} s: ${ratio} ×`,
  );
}

console.log(present(cpus()[0]).model);
try {
  if (positionals[0] === 'small') await timeSmallPrimes();
  else if (positionals[0] === 'pairs') for (const k of options.k.split(',')) await timePairs(k);
  else for (const n of options.n.split(',')) await timeDivisors(Number(n));
} finally {
  await cleanUp();
}
