/**
 * Times whole searches, with their embedded database, beside the bare squarings that their tests need. Where
 * Linux's `perf` is installed, it also samples where the processor time goes.
 *
 *     npx tsx bench/search.ts [--k 1201..1299 --n 20000..30000] [--threads 2]
 */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { loadArithmetic, measureSquaring } from '@prothgrid/kernel/arithmetic';
import { parseRange } from '@prothgrid/shared/notation';
import { cellReader, countCandidates, formatRange, type Range } from '@prothgrid/shared/regions';

const BIN = fileURLToPath(new URL('../cli/bin/prothgrid.js', import.meta.url));
const TELL_USAGE = `data:text/javascript,import{isMainThread as m}from"node:worker_threads";m&&process.on("exit",()=>console.error("usage",JSON.stringify(process.resourceUsage())))`;
const SAMPLED_CANDIDATES = 24;

const { values } = parseArgs({
  options: { k: { type: 'string' }, n: { type: 'string' }, threads: { type: 'string', default: '1' } },
});
const ranges =
  values.n === undefined
    ? [
        { k: '1201..1299', n: '20000..21000' },
        { cullen: true, n: '1..30000' },
      ]
    : [{ k: values.k, n: values.n, cullen: values.k === undefined }];
const arithmetic = loadArithmetic();
const hasPerf = spawnSync('perf', ['--version']).status === 0;

/** The mean time of a test's squarings, with the lanes full, over candidates spread through the range. */
function bareTestSeconds(range: Range): number {
  const candidateAt = cellReader(range);
  const cells = Number(countCandidates(range));
  let seconds = 0;
  for (let sample = 0.5; sample < SAMPLED_CANDIDATES; sample++) {
    const candidate = candidateAt(Math.floor((sample * cells) / SAMPLED_CANDIDATES) | 1);
    seconds += (candidate.n * measureSquaring(arithmetic, { ...candidate, c: 1 }, 0.05).throughput) / 1e6;
  }
  return seconds / SAMPLED_CANDIDATES;
}

/** The percentage of the samples that fell in each addon. */
function sharesOf(profile: string): string {
  const { stdout } = spawnSync('perf', ['report', '-i', profile, '--sort', 'dso', '--stdio'], {
    encoding: 'utf8',
  });
  const shareOf = (addon: string): string =>
    new RegExp(`([\\d.]+%)\\s+${addon}\\.node`).exec(stdout)?.[1] ?? '0%';
  return `; ${shareOf('arithmetic')} in the kernel, ${shareOf('sieve')} in the sieve`;
}

console.log(`${cpus()[0]?.model}, ${arithmetic.name} kernel, --threads ${values.threads}`);
for (const range of ranges.map(parseRange)) {
  const folder = mkdtempSync(join(tmpdir(), 'prothgrid-bench-'));
  const profile = join(folder, 'perf.data');
  const run = [
    process.execPath,
    '--import',
    TELL_USAGE,
    BIN,
    'run',
    ...formatRange(range).split(' '),
    '--threads',
    values.threads,
    '--data',
    folder,
    '--json',
  ];
  const [program = '', ...args] = hasPerf
    ? ['perf', 'record', '-q', '-e', 'cpu-clock', '-F', '99', '-o', profile, ...run]
    : run;
  const { status, stdout, stderr } = spawnSync(program, args, { encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  const { tested, primes } = JSON.parse(stdout) as { tested: number; primes: unknown[] };
  const usage = JSON.parse(/^usage (.*)$/m.exec(stderr)?.[1] ?? '') as NodeJS.ResourceUsage;
  const seconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
  const ratio = seconds / (tested * bareTestSeconds(range));
  console.log(
    `run ${formatRange(range)}: ${tested} tests and ${primes.length} primes in ${seconds.toFixed(1)} s of processor time, ` +
      `${ratio.toFixed(2)} × their bare squarings; ${(usage.maxRSS / 1000).toFixed(0)} MB${hasPerf ? sharesOf(profile) : ''}`,
  );
  rmSync(folder, { recursive: true });
}
