import { realpath } from 'node:fs/promises';
import {
  checkBounds,
  defaultFormat,
  describeReaders,
  type Destination,
  destinationAt,
  factorLines,
  inputOfFile,
  inputOfRange,
  type SieveFormat,
  type SieveInput,
  SieveRun,
  statedDepth,
  survivorLines,
  warningsFor,
} from '@prothgrid/engine/sieve-run';
import { InputError, messageOf } from '@prothgrid/shared/errors';
import { CANDIDATE_FORMATS } from '@prothgrid/shared/formats';
import { parseQuantity, parseRange } from '@prothgrid/shared/notation';
import { formatCount } from '@prothgrid/shared/units';
import { type Command, Option } from 'commander';
import { jsonOption, threadsOption } from '../options/common.js';
import { openInput } from '../options/input.js';
import { formOfFlags, type RangeFlags, rangeOptions, rangeTextOf } from '../options/range.js';
import { interruptSignal } from '../terminal/interrupt.js';
import { printJson, tell, write } from '../terminal/output.js';
import { Progress } from '../terminal/progress.js';

interface Flags extends RangeFlags {
  readonly file?: string;
  readonly from?: bigint;
  readonly to: bigint;
  readonly format?: SieveFormat;
  readonly output?: string;
  readonly factors?: string;
  readonly threads: number;
  readonly algebraic: boolean;
  readonly json?: boolean;
}

/** A crash loses no more sieving than this. */
const SAVE_EVERY_MS = 10 * 60_000;

async function readInput(flags: Flags): Promise<SieveInput> {
  if (flags.file === undefined) return inputOfRange(parseRange(rangeTextOf(flags)));
  const name = flags.file === '-' ? 'standard input' : flags.file;
  return inputOfFile(await openInput(flags.file), name, formOfFlags(flags));
}

async function openDestinations(flags: Flags): Promise<{ output?: Destination; factors?: Destination }> {
  if (flags.factors === '-') throw new InputError('--factors cannot be standard output. Name a file.');
  if (flags.output === '-' && flags.json) {
    throw new InputError('--json and --output - both print to standard output. Name a file in --output.');
  }
  const output =
    flags.output === undefined || flags.output === '-' ? undefined : await destinationAt(flags.output);
  const factors = flags.factors === undefined ? undefined : await destinationAt(flags.factors);
  const source = flags.file === undefined ? undefined : await realpath(flags.file).catch(() => undefined);
  if (factors?.isFile && [source, output?.path].includes(factors.path)) {
    throw new InputError(
      '--factors names the same file as --file or --output. Give the factors a file of their own.',
    );
  }
  return { output, factors };
}

async function sieve(flags: Flags): Promise<void> {
  const { to, threads, algebraic, json } = flags;
  checkBounds(flags.from, to);
  const { output, factors } = await openDestinations(flags);
  const input = await readInput(flags);
  const from = flags.from ?? input.depth + 1n;
  const format = flags.format ?? defaultFormat(input, flags.output);
  for (const warning of warningsFor(input, from, to, format)) tell(warning);
  // Going on from a file adds to the factors that led to it.
  if (factors?.isFile) await (flags.file === undefined ? factors.replace('') : factors.append(''));

  const signal = interruptSignal();
  signal.addEventListener('abort', () =>
    tell('Stopping. Interrupt again to quit without writing the survivors.'),
  );
  const bars = { dense: new Progress('Small primes'), sparse: new Progress('Sieving') };
  const lines = (): AsyncGenerator<string> =>
    survivorLines(input, format, statedDepth(input, from, run.reached));
  let savedAt = performance.now();
  const run: SieveRun = new SieveRun(input.blocks, {
    from,
    to,
    threads,
    algebraic,
    signal,
    onFactors: factors && ((found) => factors.append(factorLines(found))),
    async onProgress(stage, fraction) {
      const depth = stage === 'sparse' ? `p = ${Number(run.reached).toExponential(3)}, ` : '';
      bars[stage].update(fraction, `${depth}${formatCount(run.survivors)} survivors`);
      if (stage === 'dense' || !output?.isFile || performance.now() - savedAt < SAVE_EVERY_MS) return;
      await output
        .replace(lines())
        .catch((error: unknown) => tell(`The survivors so far were not saved: ${messageOf(error)}`));
      savedAt = performance.now();
    },
  });
  await run.run().finally(() => bars.sparse.clear());

  if (output !== undefined) await output.replace(lines());
  else if (!json) for await (const chunk of lines()) await write(chunk);
  const { candidates, survivors, reached } = run;
  if (json) await printJson({ candidates, survivors, ...(run.isComplete ? {} : { interruptedAt: reached }) });
  else {
    const byForm = run.algebraic > 0 ? `; ${formatCount(run.algebraic)} fell to algebraic factors` : '';
    tell(`${formatCount(survivors)} of ${formatCount(candidates)} candidates survive${byForm}.`);
  }
  if (!json && survivors > 0) tell(describeReaders(input, format));
  if (run.isComplete) return;
  const isWhole = statedDepth(input, from, reached) === reached;
  const remedy =
    output !== undefined || !json
      ? ` To go on, give the output to --file${isWhole ? '' : `, with --from ${reached + 1n}`}.`
      : '';
  throw new Error(`Interrupted at p = ${formatCount(reached)}.${remedy}`);
}

export function register(program: Command): void {
  const command = program
    .command('sieve')
    .description('Remove the candidates that a prime of an interval divides, with no grid.');
  for (const option of rangeOptions()) command.addOption(option);
  command
    .addOption(
      new Option('--file <candidates>', 'go on from a sieve file or a list; - is standard input').conflicts([
        'k',
        'n',
        'cullen',
        'woodall',
      ]),
    )
    .option(
      '--from <p>',
      "the least prime to try (default: the first, or past the file's depth)",
      parseQuantity,
    )
    .requiredOption('--to <p>', 'the greatest prime to try, up to 2^62', parseQuantity)
    .addOption(
      new Option(
        '--format <format>',
        "of the survivors; llr is the ABC that LLR2 reads, and list suits PRST (default: by the output's extension, else abcd; abc for Cullen and Woodall numbers)",
      ).choices(CANDIDATE_FORMATS),
    )
    .option('--output <file>', 'write the survivors here, not to standard output')
    .option('--factors <file>', 'write a line "p | k*b^n+1" for each factor; with --file, append')
    .option('--no-algebraic', 'leave in the numbers that have only an algebraic factor')
    .addOption(threadsOption())
    .addOption(jsonOption())
    .addHelpText(
      'after',
      '\nExamples:\n  prothgrid sieve --k 1201..1299 --n 100k..200k --to 1G --output low.abcd\n' +
        '  prothgrid sieve --k 1202 --base 5 --minus --n 1..1M --to 1G --output base5.abcd\n' +
        '  prothgrid sieve --file low.abcd --to 10G --output deep.abcd --factors factors.txt',
    )
    .action(sieve);
}
