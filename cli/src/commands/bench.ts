import { cpus } from 'node:os';
import { loadArithmetic, measureNumber, type NumberTimes } from '@prothgrid/kernel/arithmetic';
import { type GmpTimer, withGmp } from '@prothgrid/kernel/baseline';
import { InputError } from '@prothgrid/shared/errors';
import { parseNumber, quote } from '@prothgrid/shared/notation';
import { modulusOfCandidate } from '@prothgrid/shared/proth';
import { type Arithmetic, bigintArithmetic, type Modulus, specialModulusOf } from '@prothgrid/shared/ring';
import type { Command } from 'commander';
import { jsonOption } from '../options/common.js';
import { formatTable, print, printJson, showLive, tell } from '../terminal/output.js';
import { benchAgainst } from './bench/against.js';

interface Row extends NumberTimes {
  readonly input: string;
  /** Microseconds for one squaring in each baseline. */
  readonly gmp?: number | undefined;
  readonly bigint?: number | undefined;
}

interface Subject {
  readonly input: string;
  readonly modulus: bigint;
  /** The form that it was written in, since only base 2 can be seen from the value. */
  readonly stated: Modulus | undefined;
}

const DEFAULT_NUMBERS = [2000, 20_000, 100_000, 1_000_000].map((n) => `1201*2^${n}+1`);
const KERNEL_SECONDS = 1;
const BASELINE_SECONDS = 0.2;
/** Above this the baselines would take most of the time. */
const BASELINE_BITS = 1n << 22n;

export function register(program: Command): void {
  program
    .command('bench')
    .description('Time the kernel: microseconds for one modular squaring, on one thread')
    .argument('[numbers...]', 'the moduli (default: 1201*2^n+1 for n from 2,000 to 1,000,000)')
    .option('--against <path>', 'time whole tests beside your own PRST or LLR, and compare the residues')
    .addOption(jsonOption())
    .addHelpText(
      'after',
      `
Latency is one test alone. Throughput is the time for each candidate when the thread is kept full.
Speed-ups compare the throughput with BigInt, and in base 2 with GMP, where libgmp and a C compiler are installed.

With --against, both programs test each k*b^n+1 or k*b^n-1 to its end, alone on one thread, so a large number takes
as long as its two tests. A Proth number takes Proth's test, and any other Fermat's to base 3, with no proof.
The default numbers take about half a minute. The other program's time includes its start.
The exit status is 1 if the results differ.

Examples:
  prothgrid bench
  prothgrid bench --json "1201*2^100000+1"
  prothgrid bench "1202*5^43000-1" "9000!+1"
  prothgrid bench --against ~/bin/prst "3*2^382449+1"`,
    )
    .action(run);
}

function subjectOf(input: string): Subject {
  const { value, otherForm } = parseNumber(input);
  if (value >= 2n) return { input, modulus: value, stated: otherForm && modulusOfCandidate(otherForm) };
  throw new InputError(`${quote(input)} is below 2, so it is no modulus. Give a number such as 3*2^20909+1.`);
}

const rounded = (time: number): number => Number(time.toPrecision(4));

function measure(arithmetic: Arithmetic, { input, modulus, stated }: Subject, timeGmp?: GmpTimer): Row {
  const times = measureNumber(arithmetic, modulus, KERNEL_SECONDS, stated);
  const row = { input, ...times, latency: rounded(times.latency), throughput: rounded(times.throughput) };
  if (timeGmp === undefined || modulus >> BASELINE_BITS !== 0n) return row;
  const form = specialModulusOf(modulus);
  const bigint = rounded(measureNumber(bigintArithmetic, modulus, BASELINE_SECONDS).latency);
  return { ...row, gmp: form && timeGmp(form, BASELINE_SECONDS), bigint };
}

function cellsOf({ input, kernel, latency, throughput, estimated, gmp, bigint }: Row): string[] {
  const time = (value: number): string => `${estimated ? 'about ' : ''}${value} µs`;
  const speedUp = (baseline?: number): string =>
    baseline === undefined ? '-' : `${(baseline / throughput).toFixed(1)}×`;
  return [input, kernel, time(latency), time(throughput), speedUp(gmp), speedUp(bigint)];
}

async function run(numbers: string[], flags: { json?: boolean; against?: string }): Promise<void> {
  const arithmetic = loadArithmetic();
  if (flags.against !== undefined)
    return benchAgainst(flags.against, numbers, arithmetic, flags.json === true);
  const inputs = (numbers.length > 0 ? numbers : DEFAULT_NUMBERS).map(subjectOf);
  const withBaselines = !flags.json || numbers.length === 0;
  const rows: Row[] = [];
  if (!flags.json)
    tell(`One modular squaring on one thread of ${cpus()[0]?.model.trim() ?? 'this processor'}:`);
  await withGmp(async (timeGmp) => {
    for (const subject of inputs) {
      showLive([`Timing ${rows.length + 1} of ${inputs.length}`]);
      const row = measure(arithmetic, subject, withBaselines ? timeGmp : undefined);
      showLive([]);
      rows.push(row);
      if (flags.json) await printJson(row);
    }
  });
  if (flags.json) return;
  await print(
    formatTable([['Number', 'Kernel', 'Latency', 'Throughput', 'vs GMP', 'vs BigInt'], ...rows.map(cellsOf)]),
  );
  if (numbers.length === 0 && rows.every(({ gmp }) => gmp === undefined)) {
    tell('To compare with GMP, install libgmp with its headers, and a C compiler.');
  }
}
