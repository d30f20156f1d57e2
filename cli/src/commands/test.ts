import { join, resolve } from 'node:path';
import { type AnswerOptions, decideNumbers } from '@prothgrid/engine/decide';
import { lockFolder, writeAtomically } from '@prothgrid/engine/files';
import { Engine } from '@prothgrid/engine/pool';
import { codeOf, InputError } from '@prothgrid/shared/errors';
import { checkOptions, METHODS, parseMethod } from '@prothgrid/shared/methods';
import { parseNumber, parseQuantity } from '@prothgrid/shared/notation';
import { formatCount } from '@prothgrid/shared/units';
import { type Command, Option } from 'commander';
import { ANSWER_FORMATS, type AnswerFormat, formatterFor } from '../numbers/answers.js';
import { type Questions, questionsInFile, questionsOf, Stopper } from '../numbers/questions.js';
import { jsonOption, threadsOption, wholeNumber } from '../options/common.js';
import { interruptSignal } from '../terminal/interrupt.js';
import { formatTable, print, printable, tell } from '../terminal/output.js';
import { Progress } from '../terminal/progress.js';

interface Flags extends Omit<AnswerOptions, 'certificates'> {
  readonly file?: string;
  readonly certificate?: string;
  readonly data?: string;
  readonly json?: boolean;
  readonly threads: number;
  readonly format: AnswerFormat;
}

const EXAMPLES = `
Examples:
  prothgrid test '3*2^20909+1' '4*5^18668+1' C141 2^127-1
  prothgrid test --file candidates.abcd --format llr --data work
  prothgrid test 3215031751 --method miller-rabin --bases 2,3,5,7 --explain`;

/** A fall in the share that is done by more than this is no jitter. */
const NEW_STAGE = 0.05;

/** Items are parted by commas or spaces, and a repeated option adds to the list. */
function numberList(text: string, earlier: readonly bigint[] = []): bigint[] {
  return [
    ...earlier,
    ...text
      .split(/[,;\s]+/)
      .filter(Boolean)
      .map((item) => parseNumber(item).value),
  ];
}

export function register(program: Command): void {
  const methods = formatTable(METHODS.map(({ name, description }) => [`  ${name}`, description]));
  program
    .command('test')
    .description('Decide whether numbers are prime, with no grid')
    .argument('[number...]', 'such as 3*2^20909+1, 2^127-1, C141, F14, M521 or plain digits')
    .option(
      '--file <file>',
      'a sieve file (NewPGen, ABC, ABCD, ABC2, srsieve), a table or a list; - is standard input',
    )
    .option('--method <name>', 'one of the methods below (default: auto)', parseMethod)
    .option('--certificate <file>', 'write the certificate of each verdict, one on each line')
    .option('--data <folder>', 'keep checkpoints here, so that the same command resumes', (path) =>
      resolve(path),
    )
    .addOption(threadsOption())
    .option('--rounds <count>', 'random bases for a probabilistic method', wholeNumber(1, 100_000))
    .option('--bases <list>', 'these bases in place of random ones, such as 2,3,5', numberList)
    .option('--seed <number>', 'make the random choices repeatable', (text) => parseQuantity(text))
    .option('--factors <list>', 'known factors of N-1 or N+1', numberList)
    .option('--explain', 'show the steps, with their values')
    .option('--divides', 'find the Fermat numbers, plain or generalised, that each prime divides')
    .addOption(
      new Option('--format <format>', 'how to print results').choices(ANSWER_FORMATS).default('text'),
    )
    .addOption(jsonOption().implies({ format: 'json' }))
    .addHelpText('after', `\nMethods:\n${methods}\n${EXAMPLES}`)
    .action(run);
}

async function run(numbers: string[], flags: Flags): Promise<void> {
  const { file, data, certificate } = flags;
  if (numbers.length > 0 && file !== undefined)
    throw new InputError('Give either numbers or --file, not both.');
  if (numbers.length === 0 && file === undefined) {
    throw new InputError("Give a number, such as '3*2^5+1', or a file with --file.");
  }
  if (flags.json && flags.format !== 'json')
    throw new InputError('Give either --json or --format, not both.');
  if (flags.explain && flags.format === 'llr')
    throw new InputError("LLR's lines have no steps. Leave out --explain or --format.");
  checkOptions({ ...answerOptions(flags), explain: undefined });
  const signal = interruptSignal();
  const lock = data === undefined ? undefined : await lockFolder(data);
  try {
    const questions = file === undefined ? questionsOf(numbers) : await questionsInFile(file, signal);
    const certificates = printAnswers(questions, flags, signal);
    if (certificate === undefined) await certificates.next();
    else await saveCertificates(certificate, certificates);
  } catch (error) {
    if (!signal.aborted) throw error;
    throw new Error(
      data === undefined
        ? 'Interrupted. With --data, a long test keeps checkpoints and can be resumed.'
        : 'Interrupted. The same command resumes the tests from their checkpoints.',
    );
  } finally {
    await lock?.release();
  }
}

function answerOptions({
  method,
  rounds,
  bases,
  seed,
  factors,
  explain,
  divides,
  certificate,
}: Flags): AnswerOptions {
  return { method, rounds, bases, seed, factors, explain, divides, certificates: certificate !== undefined };
}

/** Prints every answer, and yields the lines of the certificate file, if one was asked for. */
async function* printAnswers(
  questions: Questions,
  flags: Flags,
  signal: AbortSignal,
): AsyncGenerator<string> {
  const format = await formatterFor(flags.format);
  let progress = new Progress('Testing');
  let latest = 0;
  /** A proof, or a method's next stage, has its own time left. */
  const showProgress = (fraction: number): void => {
    if (fraction < latest - NEW_STAGE) progress = new Progress('Testing further');
    // Resumed work leaps from 0, which says nothing of its speed.
    else if (latest === 0 && fraction > NEW_STAGE) progress = new Progress('Testing');
    progress.update((latest = fraction));
  };
  const { weight, stop, slight } = questions;
  const inline = slight && ['auto', 'proth'].includes(flags.method ?? 'auto');
  const engine = new Engine({ threads: flags.threads, inline });
  const stopper = stop && new Stopper(stop);
  const answers = decideNumbers(questions.batches, engine, {
    answers: answerOptions(flags),
    folder: flags.data && join(flags.data, 'test-checkpoints'),
    skip: stopper && ((question) => stopper.skips(question)),
    signal,
    onWarning: tell,
    onProgress: (done) => weight && showProgress(done / weight),
  });
  try {
    for await (const { question, answer } of answers) {
      progress.clear();
      await print(format(answer));
      if (answer.json.verdict !== 'composite') stopper?.countPrime(question);
      if (answer.certificate !== undefined) yield `${JSON.stringify(answer.certificate)}\n`;
      else if (flags.certificate !== undefined)
        tell(`${printable(question.text)} is not proved, so it has no certificate.`);
    }
  } finally {
    progress.clear();
    await engine.close();
  }
  if (stopper?.skipped)
    tell(`Rows skipped, as the file's number_primes rule asks: ${formatCount(stopper.skipped)}.`);
}

/** The file is opened before the first test, so that a bad path costs no work. With no line it is not written. */
async function saveCertificates(path: string, lines: AsyncIterable<string>): Promise<void> {
  const nothing = new Error('There is no certificate.');
  let started = false;
  async function* content(): AsyncGenerator<string> {
    let empty = (started = true);
    for await (const line of lines) {
      empty = false;
      yield line;
    }
    if (empty) throw nothing;
  }
  try {
    await writeAtomically(path, content());
  } catch (error) {
    if (error === nothing) return;
    if (started) throw error;
    throw new InputError(
      `Cannot write ${JSON.stringify(path)} (${codeOf(error)}). Give a file in a folder that you can write to.`,
    );
  }
}
