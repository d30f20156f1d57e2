import { rm } from 'node:fs/promises';
import { resolve } from 'node:path';
import { lockFolder } from '@prothgrid/engine/files';
import { type OfflineResult, runOffline } from '@prothgrid/engine/offline';
import { Engine } from '@prothgrid/engine/pool';
import { InputError } from '@prothgrid/shared/errors';
import { formatResult, readCandidates, textOf } from '@prothgrid/shared/formats';
import { quote } from '@prothgrid/shared/notation';
import { type Candidate, candidateJson, formatCandidate, greatestN } from '@prothgrid/shared/numbers';
import { decimal } from '@prothgrid/shared/protocol';
import { plural } from '@prothgrid/shared/units';
import type { Command } from 'commander';
import { jsonOption, threadsOption } from '../../options/common.js';
import { fileNameOf, openInput } from '../../options/input.js';
import { checkWritable } from '../../options/output.js';
import { interruptSignal } from '../../terminal/interrupt.js';
import { warnOfMissingAddon } from '../../terminal/kernel-notice.js';
import { print, printable, printJson, tell } from '../../terminal/output.js';
import { Progress } from '../../terminal/progress.js';

const MOST_CANDIDATES = 100_000;

interface Flags {
  readonly output?: string;
  readonly threads: number;
  readonly json?: boolean;
}

async function readBlock(path: string): Promise<Candidate[]> {
  const candidates = new Map<string, Candidate>();
  const file = readCandidates(await openInput(path), { name: fileNameOf(path) });
  for await (const rows of file) {
    for (const row of rows) {
      const { candidate, line } = row;
      if (!(candidate && decimal.safeParse(`${candidate.k}`).success && candidate.n <= greatestN(candidate)))
        throw new InputError(
          `Line ${line}: ${quote(textOf(row))} is in no grid's search. "prothgrid test" takes it.`,
        );
      candidates.set(formatCandidate(candidate), candidate);
    }
    if (candidates.size > MOST_CANDIDATES)
      throw new InputError(
        `No block has over ${plural(MOST_CANDIDATES, 'test')}. "prothgrid test --file" takes any file.`,
      );
  }
  for (const note of file.notes()) tell(printable(note));
  if (candidates.size === 0)
    throw new InputError('The file lists no candidate. Give the one that "prothgrid reserve take" wrote.');
  return [...candidates.values()];
}

function printResult({ candidate, outcome }: OfflineResult, { json }: Flags): Promise<void> {
  const verdict = outcome.kind === 'prime' ? 'prime' : 'composite';
  const res64 = outcome.kind === 'residue' ? outcome.res64 : undefined;
  return json === true
    ? printJson({ ...candidateJson(candidate), verdict, res64 })
    : print(formatResult({ number: candidate, verdict, res64 }, 'llr'));
}

async function run(path: string, flags: Flags): Promise<void> {
  if (path === '-' && flags.output === undefined)
    throw new InputError('Name the file of results in --output.');
  const { output = `${path}.results` } = flags;
  await checkWritable(output);
  const candidates = await readBlock(path);
  warnOfMissingAddon('arithmetic');
  const [signal, folder] = [interruptSignal(), resolve(`${output}.work`)];
  const lock = await lockFolder(folder);
  const [engine, progress] = [new Engine({ threads: flags.threads }), new Progress('Testing')];
  try {
    await runOffline(engine, {
      candidates,
      output,
      folder,
      signal,
      onWarning: tell,
      onProgress: (fraction) => progress.update(fraction),
      onResult(result) {
        progress.clear();
        void printResult(result, flags);
      },
    });
  } catch (error) {
    throw signal.aborted ? new Error('Interrupted. The same command goes on from here.') : error;
  } finally {
    progress.clear();
    await engine.close();
    await lock.release();
  }
  await rm(folder, { recursive: true, force: true });
  tell(
    `The results and their proofs are in ${printable(output)}. Hand them in with "prothgrid reserve send".`,
  );
}

export function registerRun(parent: Command): void {
  parent
    .command('run')
    .description('Test a block with no grid, and keep a proof of each result. The same command resumes it.')
    .argument('<file>', 'the block, in any format of sieve file')
    .option('-o, --output <file>', 'the file of results (default: FILE.results)')
    .addOption(threadsOption())
    .addOption(jsonOption())
    .addHelpText('after', '\nExample:\n  prothgrid reserve run block-7-due-2030-01-31.abc')
    .action(run);
}
