import { InputError, present } from '@prothgrid/shared/errors';
import { quote } from '@prothgrid/shared/notation';
import { bitsOf, formCode, hasProthForm } from '@prothgrid/shared/numbers';
import { sha256 } from '../checkpoints/format.js';
import { removeCheckpoint } from '../checkpoints/index.js';
import { sum } from '../jobs/lists.js';
import type { CallOptions, CheckpointOptions, Engine } from '../pool/index.js';
import type { Answer, AnswerOptions, Question } from './answer.js';
import { type Settled, settleWindow, weightOf } from './window.js';

export interface DecideNumbersOptions<Asked> extends Omit<CallOptions, 'onProgress'> {
  readonly answers: AnswerOptions;
  /** Where checkpoints go. They are removed once every number has its answer. */
  readonly folder?: string | undefined;
  /** Hears the sum of `weightOf` over the work that is done. */
  readonly onProgress?: (weight: number) => void;
  /** Asked just before a number's work begins and again before its answer is given; true leaves it out. */
  readonly skip?: ((question: Asked) => boolean) | undefined;
}

export interface Answered<Asked> {
  readonly question: Asked;
  readonly answer: Answer;
}

/**
 * A window is the numbers that are batched together. Its bounds depend on the input alone, so that a run
 * finds its checkpoints again on any kernel and any count of threads. Where answers decide what is skipped,
 * windows are small, since all of a window is worked.
 */
const WINDOW = { most: 16_384, least: 256, bits: 2 ** 27 };
const SKIPPING_WINDOW = { most: 1024, least: 16, bits: 2 ** 22 };
/** A window's tests in lanes wait for its numbers of no special form, which may be slow, so a mixed window is short. */
const MOST_GENERAL = 8;
const BITS_WORTH_WAITING = 20_000;
/** The time between checkpoints. Saving takes time in proportion to n, and is kept below 1% of the work. */
const CHECKPOINT = { leastSeconds: 5, bitsForASecond: 200_000 };

/** Decides a stream of numbers. Each answer comes as soon as all before it have. */
export async function* decideNumbers<Asked extends Question & { readonly line?: number }>(
  batches: AsyncIterable<readonly Asked[]> | Iterable<readonly Asked[]>,
  engine: Engine,
  options: DecideNumbersOptions<Asked>,
): AsyncGenerator<Answered<Asked>> {
  const { folder, skip, onProgress } = options;
  const checkpoints: CheckpointOptions[] = [];
  let weightDone = 0;
  for await (const batch of batches) {
    for (const window of windowsOf(batch, skip ? SKIPPING_WINDOW : WINDOW)) {
      const questions = skip ? window.filter((question) => !skip(question)) : window;
      const checkpoint = folder === undefined ? undefined : checkpointFor(questions, folder, options.answers);
      if (checkpoint !== undefined) checkpoints.push(checkpoint);
      const progress = (weight: number): void => onProgress?.(weightDone + weight);
      let index = 0;
      for await (const reply of repliesInOrder(questions, engine, {
        ...options,
        checkpoint,
        onProgress: progress,
      })) {
        const question = present(questions[index++]);
        if (skip?.(question)) continue;
        if (reply.kind === 'answer') yield { question, answer: reply.answer };
        else throw refusal(question, reply.message);
      }
      weightDone += sum(window.map(weightOf));
    }
  }
  for (const checkpoint of checkpoints) await removeCheckpoint(checkpoint);
}

function refusal({ text, line }: Question & { readonly line?: number }, message: string): InputError {
  return new InputError(`${line === undefined ? '' : `Line ${line}, `}${quote(text)}: ${message}`);
}

function sizeOf({ candidate }: Question): number {
  return candidate === undefined ? 0 : bitsOf(candidate);
}

function* windowsOf<Asked extends Question>(
  batch: readonly Asked[],
  limits: typeof WINDOW,
): Generator<Asked[]> {
  let window: Asked[] = [];
  let [bits, general] = [0, 0];
  for (const question of batch) {
    window.push(question);
    bits += sizeOf(question);
    if (question.candidate === undefined) general++;
    const full = window.length >= limits.most || (window.length >= limits.least && bits >= limits.bits);
    if (full || (general >= MOST_GENERAL && bits >= BITS_WORTH_WAITING)) {
      yield window;
      [window, bits, general] = [[], 0, 0];
    }
  }
  if (window.length > 0) yield window;
}

function checkpointFor(
  questions: readonly Question[],
  folder: string,
  { method = 'auto' }: AnswerOptions,
): CheckpointOptions {
  const names = questions.map(({ text, candidate }) =>
    candidate
      ? `${candidate.k.toString(16)} ${candidate.n}${hasProthForm(candidate) ? '' : ` ${formCode(candidate)}`}`
      : text,
  );
  const n = questions.reduce((greatest, question) => Math.max(greatest, sizeOf(question)), 0);
  const seconds = Math.max(CHECKPOINT.leastSeconds, n / CHECKPOINT.bitsForASecond);
  return { folder, name: `test-${sha256([method, ...names].join('\n'))}`, seconds };
}

async function* repliesInOrder(
  questions: readonly Question[],
  engine: Engine,
  options: Omit<Parameters<typeof settleWindow>[2], 'onSettled'>,
): AsyncGenerator<Settled> {
  const replies = new Map<number, Settled>();
  const stop = new AbortController();
  const abort = (): void => stop.abort(options.signal?.reason);
  let wake = (): void => {};
  let failure: { error: unknown } | undefined;
  options.signal?.throwIfAborted();
  options.signal?.addEventListener('abort', abort);
  const onSettled = (index: number, reply: Settled): void => {
    replies.set(index, reply);
    wake();
  };
  const work = settleWindow(questions, engine, { ...options, signal: stop.signal, onSettled }).catch(
    (error: unknown) => {
      failure = { error };
      wake();
    },
  );
  try {
    for (let index = 0; index < questions.length; index++) {
      while (!replies.has(index) && failure === undefined)
        await new Promise<void>((resolve) => (wake = resolve));
      const reply = replies.get(index);
      if (reply === undefined) throw failure?.error;
      replies.delete(index);
      yield reply;
    }
    await work;
  } finally {
    options.signal?.removeEventListener('abort', abort);
    stop.abort();
    await work;
  }
}
