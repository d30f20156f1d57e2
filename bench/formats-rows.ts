/**
 * Reads and packs candidate files of ten million rows, each in a process of its own with a 64 MB heap, and
 * compares the processor time with that of Node's line reader splitting the same file.
 *
 *   npx tsx bench/formats-rows.ts [--rows 1e7] [newpgen abcd list table one-n]
 */
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { present } from '@prothgrid/shared/errors';
import { packCandidates, readCandidates } from '@prothgrid/shared/formats';
import { parseQuantity } from '@prothgrid/shared/notation';

/** A thousand k in a scrambled order, with one n in twenty left, as after a sieve. */
const kOf = (row: number): number => 1201 + 2 * ((row * 617) % 1000);
const nOf = (row: number): number => 100_000 + 20 * Math.floor(row / 1000) + (row % 19);

const FILES: Record<string, (row: number) => string> = {
  newpgen: (row) => `${row === 0 ? '1000000:P:1:2:257\n' : ''}${kOf(row)} ${nOf(row)}\n`,
  abcd: (row) => (row % 10_000 === 0 ? `ABCD ${1201 + row / 5000}*2^$a+1 [100000]\n` : `${1 + (row % 39)}\n`),
  list: (row) => `${kOf(row)}*2^${nOf(row)}+1\n`,
  table: (row) => `${row === 0 ? 'k,n\r\n' : ''}${kOf(row)},${nOf(row)}\r\n`,
  'one-n': (row) => (row === 0 ? 'ABCD $a*2^5000+1 [1000000000001]\n' : `${2 + 2 * (row % 39)}\n`),
};

/** Each returns the count of rows that it saw. */
const STEPS: Record<string, (path: string) => Promise<number>> = {
  async baseline(path) {
    let rows = 0;
    const lines = createInterface({ input: createReadStream(path) });
    await once(
      lines.on('line', (line) => (rows += Math.sign(line.split(/[ ,*^]/).map(Number).length))),
      'close',
    );
    return rows;
  },
  async read(path) {
    let rows = 0;
    for await (const batch of readCandidates(createReadStream(path))) rows += batch.length;
    return rows;
  },
  pack: async (path) => (await packCandidates(readCandidates(createReadStream(path)))).report.candidates,
};

interface Measurement {
  readonly rows: number;
  readonly seconds: number;
  readonly megabytes: number;
}

async function measure(step: string, path: string): Promise<Measurement> {
  const before = process.cpuUsage();
  const rows = await present(STEPS[step], 'step')(path);
  const { user, system } = process.cpuUsage(before);
  return { rows, seconds: (user + system) / 1e6, megabytes: process.resourceUsage().maxRSS / 1024 };
}

function* textOf(lineOf: (row: number) => string, rows: number): Generator<string> {
  for (let start = 0; start < rows; start += 10_000) {
    yield Array.from({ length: Math.min(10_000, rows - start) }, (_, index) => lineOf(start + index)).join(
      '',
    );
  }
}

async function compare(names: readonly string[], rows: number): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), 'prothgrid-rows-'));
  const path = join(folder, 'candidates');
  console.log(`${rows} rows on ${cpus()[0]?.model}\nfile\tstep\tCPU s\tratio\tpeak MB`);
  try {
    for (const name of names) {
      await pipeline(
        textOf(present(FILES[name], `file among ${Object.keys(FILES).join(', ')}`), rows),
        createWriteStream(path),
      );
      let baseline: number | undefined;
      for (const step of Object.keys(STEPS)) {
        const command = [
          ...process.execArgv,
          '--max-old-space-size=64',
          fileURLToPath(import.meta.url),
          '--step',
          step,
          path,
        ];
        const result = JSON.parse(
          execFileSync(process.execPath, command, { encoding: 'utf8' }),
        ) as Measurement;
        if (step !== 'baseline' && result.rows !== rows) throw new Error(`${step} saw ${result.rows} rows.`);
        baseline ??= result.seconds;
        const figures = [
          result.seconds.toFixed(2),
          (result.seconds / baseline).toFixed(2),
          result.megabytes.toFixed(0),
        ];
        console.log([name, step, ...figures].join('\t'));
      }
    }
  } finally {
    await rm(folder, { recursive: true });
  }
}

const { values, positionals } = parseArgs({
  options: { rows: { type: 'string', default: '1e7' }, step: { type: 'string' } },
  allowPositionals: true,
});
if (values.step !== undefined)
  console.log(JSON.stringify(await measure(values.step, present(positionals[0]))));
else
  await compare(
    positionals.length > 0 ? positionals : Object.keys(FILES),
    Number(parseQuantity(values.rows)),
  );
