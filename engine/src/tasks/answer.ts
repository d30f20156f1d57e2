import { InputError } from '@prothgrid/shared/errors';
import { decide, type ProthResult } from '@prothgrid/shared/methods';
import { parseNumber } from '@prothgrid/shared/notation';
import { type Candidate, candidateOf, MAX_K, valueOf } from '@prothgrid/shared/numbers';
import { fermatDivisors } from '@prothgrid/shared/questions';
import { type Answer, answerOf, type AnswerOptions, type Question } from '../decide/answer.js';
import { type Context, progressOf } from './context.js';

export type Reply =
  | { readonly kind: 'answer'; readonly answer: Answer }
  /** It comes down to one Proth test, which runs in a batch. */
  | { readonly kind: 'test'; readonly candidate: Candidate; readonly base: number }
  | { readonly kind: 'refused'; readonly message: string };

/** A question, with the result of its Proth test if that has been run. */
type Order = Question & { readonly result?: ProthResult };

/** The task returns after this long, so that answers flow and other calls get their turn. */
const TURN_MS = 100;

/** Unwinds `decide` at the point where it needs a Proth test. */
class NeedsTest {
  constructor(
    readonly candidate: Candidate,
    readonly base: number,
  ) {}
}

/** Replies to the first few of the questions: always one, and more as time allows. */
export function answerQuestions(
  { questions, options, span }: { questions: readonly Order[]; options: AnswerOptions; span: number },
  context: Context,
): Reply[] {
  const started = performance.now();
  const replies: Reply[] = [];
  for (const question of questions) {
    const onProgress = progressOf(context, span - questions.length + replies.length, span);
    try {
      replies.push({ kind: 'answer', answer: answer(question, options, context, onProgress) });
    } catch (error) {
      if (error instanceof NeedsTest)
        replies.push({ kind: 'test', candidate: error.candidate, base: error.base });
      else if (error instanceof InputError) replies.push({ kind: 'refused', message: error.message });
      else throw error;
    }
    if (performance.now() - started > TURN_MS) break;
  }
  return replies;
}

function answer(
  { text, candidate, result }: Order,
  options: AnswerOptions,
  { arithmetic, threads }: Context,
  onProgress: (fraction: number) => void,
): Answer {
  const { method, rounds, bases, seed, factors, explain, divides } = options;
  const value = candidate === undefined ? parseNumber(text).value : valueOf(candidate);
  const form = candidate ?? (value > 2n && (value & 1n) === 1n ? candidateOf(value - 1n, 0) : undefined);
  const steps: string[] = [];
  const prothTest = (tested: Candidate, base: number): ProthResult => {
    if (result === undefined) throw new NeedsTest(tested, base);
    return result;
  };
  const decision = decide(value, {
    arithmetic,
    threads,
    onProgress,
    method,
    rounds,
    bases,
    seed,
    factors,
    explain: explain ? (line) => steps.push(line) : undefined,
    prothTest: form !== undefined && form.k <= MAX_K ? prothTest : undefined,
  });
  const plain = answerOf(text, decision, options);
  const studied = divides && form !== undefined && decision.verdict === 'prime';
  const extras = {
    ...(studied && { divides: fermatDivisors(form, arithmetic, { onProgress, threads }) }),
    ...(explain && { steps }),
  };
  return { ...plain, json: { ...plain.json, ...extras } };
}
