import { InputError } from '@prothgrid/shared/errors';
import { type Random, seededRandom, systemRandom } from '@prothgrid/shared/math';
import { decide, type Decision, type FermatResult, type ProthResult } from '@prothgrid/shared/methods';
import { quote } from '@prothgrid/shared/notation';
import { type Candidate, candidateOf, MAX_K } from '@prothgrid/shared/numbers';
import { FERMAT_BASE, journaledRandom, withJournal } from '@prothgrid/shared/powers';
import type { Trial } from '@prothgrid/shared/proth';
import { fermatDivisors } from '@prothgrid/shared/questions';
import type { Arithmetic } from '@prothgrid/shared/ring';
import type { JournalPlace } from '../checkpoints/storage.js';
import { type Answer, answerOf, type AnswerOptions, type Question } from '../decide/answer.js';
import { numberOf } from '../decide/stated.js';
import { type Context, journalOf, progressOf } from './context.js';
import { confirmed } from './hits.js';

export type Reply =
  | { readonly kind: 'answer'; readonly answer: Answer }
  /** It needs one test, which runs in a batch. `stated` is the number as it was given, if in another form than k·2^n + 1. */
  | ({ readonly kind: 'test' } & Trial & { readonly stated: Candidate | undefined })
  | { readonly kind: 'refused'; readonly message: string };

/** A question, with the result of its test if that has been run. `prime` says that it passed. */
type Order = Question & { readonly result?: ProthResult };

/** The task returns after this long, so that answers flow and other calls get their turn. */
const TURN_MS = 100;

/** Unwinds `decide` at the point where it needs a test. */
class NeedsTest {
  constructor(readonly reply: Reply) {}
}

/** Replies to the first few of the questions: always one, and more as time allows. */
export function answerQuestions(
  {
    questions,
    options,
    span,
    journal,
  }: {
    questions: readonly Order[];
    options: AnswerOptions;
    span: number;
    journal?: JournalPlace | undefined;
  },
  context: Context,
): Reply[] {
  const started = performance.now();
  const replies: Reply[] = [];
  for (const question of questions) {
    const onProgress = progressOf(context, span - questions.length + replies.length, span);
    try {
      replies.push({ kind: 'answer', answer: answer(question, options, context, onProgress, journal) });
    } catch (error) {
      if (error instanceof NeedsTest) replies.push(error.reply);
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
  context: Context,
  onProgress: (fraction: number) => void,
  place: JournalPlace | undefined,
): Answer {
  const { method, rounds, bases, seed, factors, explain, divides } = options;
  const { threads } = context;
  const { value, stated } = numberOf({ text, candidate });
  const prothForm = value > 2n && (value & 1n) === 1n ? candidateOf(value - 1n, 0) : undefined;
  const prothTest = (tested: Candidate, base: number): ProthResult => {
    if (result === undefined) throw new NeedsTest({ kind: 'test', candidate: tested, base, stated });
    return result;
  };
  const fermatTest = (tested: Candidate): FermatResult => {
    const found = prothTest(tested, FERMAT_BASE);
    return found.prime ? { passes: true } : { passes: false, res64: found.res64 };
  };
  let steps: string[] = [];
  const decideWith = (arithmetic: Arithmetic, random: Random | undefined): Decision => {
    steps = [];
    return decide(value, {
      arithmetic,
      candidate: stated,
      threads,
      onProgress,
      method,
      rounds,
      bases,
      seed,
      random: seed === undefined ? random : undefined,
      factors,
      explain: explain ? (line) => steps.push(line) : undefined,
      prothTest: prothForm !== undefined && prothForm.k <= MAX_K ? prothTest : undefined,
      fermatTest,
    });
  };
  const journal = journalOf(context, place);
  const arithmetic = journal ? withJournal(context.arithmetic, journal) : context.arithmetic;
  const decision =
    result?.prime === true && (method ?? 'auto') === 'auto'
      ? confirmed(quote(text), (each) => decideWith(each, seededRandom(0n)), context, place).decision
      : decideWith(arithmetic, journal && journaledRandom(systemRandom, journal));
  const plain = answerOf(text, decision, options);
  const studied = divides && prothForm !== undefined && decision.verdict === 'prime';
  const extras = {
    ...(studied && { divides: fermatDivisors(prothForm, context.arithmetic, { onProgress, threads }) }),
    ...(explain && { steps }),
  };
  return { ...plain, json: { ...plain.json, ...extras } };
}
