import { present } from '@prothgrid/shared/errors';
import { fermatDecision, inForm, prothDecision, type ProthResult } from '@prothgrid/shared/methods';
import { bitsOf, hasProthForm, WIDE_N } from '@prothgrid/shared/numbers';
import type { Outcome } from '@prothgrid/shared/outcomes';
import { journalPlace } from '../checkpoints/paths.js';
import { testCost } from '../jobs/cost.js';
import { slices, sum } from '../jobs/lists.js';
import { testCandidates } from '../jobs/test.js';
import type { CallOptions, CheckpointOptions, Engine } from '../pool/index.js';
import type { Reply } from '../tasks/answer.js';
import type { Call, Share } from '../threads/call.js';
import { answerOf, type AnswerOptions, type Question } from './answer.js';

export type Settled = Exclude<Reply, { kind: 'test' }>;

type Test = Extract<Reply, { kind: 'test' }>;

export interface WindowOptions extends Omit<CallOptions, 'onProgress'> {
  readonly answers: AnswerOptions;
  readonly checkpoint: CheckpointOptions | undefined;
  /** Hears the weight of the work that is done. */
  readonly onProgress: (weight: number) => void;
  readonly onSettled: (index: number, reply: Settled) => void;
}

const MOST_IN_A_TASK = 256;
const TASKS_FOR_EACH_THREAD = 8;
const UNKNOWN_WEIGHT = 1000;

/** A rough measure of the work that a number takes, for progress. */
export function weightOf({ candidate }: Pick<Question, 'candidate'>): number {
  return candidate === undefined
    ? UNKNOWN_WEIGHT
    : testCost({ ...candidate, k: BigInt.asUintN(63, candidate.k) });
}

/**
 * Settles some questions, in no order. First each is taken as far as it goes without the test of its form; then
 * those tests run together, in lanes, with their error checks and checkpoints. A hit of Fermat's test is then proved.
 */
export async function settleWindow(
  questions: readonly Question[],
  engine: Engine,
  options: WindowOptions,
): Promise<void> {
  const { signal, onWarning, onProgress, onSettled, checkpoint } = options;
  const weights = questions.map(weightOf);
  const total = sum(weights);
  const tests: (Test & { index: number })[] = [];
  let deferred = 0;

  const screening = {
    signal,
    onWarning,
    stages: true,
    onProgress: (fraction: number) => onProgress(Math.max(0, fraction * total - deferred)),
  };
  await engine.call(screening, (call) =>
    screen(call, questions, weights, options, (index, reply) => {
      if (reply.kind !== 'test') return onSettled(index, reply);
      tests.push({ ...reply, index });
      deferred += present(weights[index]);
    }),
  );
  tests.sort((a, b) => a.index - b.index);

  const concluding = new Set<Share>();
  const unconcluded = (): number =>
    sum([...concluding].map(({ weight, fraction }) => weight * (1 - fraction)));
  const testing = {
    signal,
    onWarning,
    stages: true,
    onProgress: (fraction: number) => onProgress(total - (1 - fraction) * deferred - unconcluded()),
  };
  await engine.call(testing, async (call) => {
    const conclusions: Promise<void>[] = [];
    const onOutcome = (at: number, outcome: Outcome): void => {
      const test = present(tests[at]);
      const share = { weight: present(weights[test.index]), fraction: 0 };
      concluding.add(share);
      const settled = conclude(call, present(questions[test.index]), test, outcome, options, share);
      conclusions.push(
        settled
          .finally(() => concluding.delete(share))
          .then(
            (reply) => onSettled(test.index, reply),
            (error) => call.abort(error),
          ),
      );
    };
    const candidates = tests.map(({ candidate }) => candidate);
    try {
      await testCandidates(call, {
        candidates,
        proofs: false,
        passOverFactors: true,
        leavesHits: true,
        checkpoint,
        onOutcome,
      });
    } finally {
      await Promise.all(conclusions);
    }
    call.throwIfAborted();
  });
}

async function screen(
  call: Call,
  questions: readonly Question[],
  weights: readonly number[],
  { answers: options, checkpoint }: WindowOptions,
  onReply: (index: number, reply: Reply) => void,
): Promise<void> {
  const journal = journalPlace(call.storage, checkpoint);
  const size = Math.min(MOST_IN_A_TASK, Math.ceil(questions.length / (call.threads * TASKS_FOR_EACH_THREAD)));
  const weigh = (indices: readonly number[]): number => sum(indices.map((index) => present(weights[index])));
  call.expect(sum(weights));
  await call.spread(slices([...questions.keys()], size), weigh, async (indices, share) => {
    const span = indices.length;
    while (indices.length > 0) {
      const asked = indices
        .map((index) => present(questions[index]))
        .map(({ text, candidate }) => ({ text, candidate }));
      const wide = asked.some(({ candidate }) => candidate === undefined || bitsOf(candidate) >= WIDE_N);
      const replies = await call.run(
        'answerQuestions',
        { questions: asked, options, span, journal },
        { share, wide },
      );
      for (const reply of replies) onReply(present(indices.shift()), reply);
    }
  });
}

async function conclude(
  call: Call,
  question: Question,
  { candidate, base, stated }: Test,
  outcome: Outcome,
  { answers: options, checkpoint }: WindowOptions,
  share: Share,
): Promise<Settled> {
  const { text } = question;
  if (outcome.kind === 'composite' || (outcome.kind === 'residue' && outcome.base !== base)) {
    throw new Error(`The test of ${text} did not run to base ${base}.`);
  }
  const result: ProthResult =
    outcome.kind === 'prime' ? { prime: true } : { prime: false, res64: outcome.res64 };
  if (!options.explain && options.method !== 'pepin' && !(options.divides && result.prime)) {
    const failed =
      result.prime || hasProthForm(candidate) ? undefined : fermatDecision(candidate, result.res64);
    const decision = hasProthForm(candidate) ? prothDecision(candidate, base, result) : failed;
    if (decision) return { kind: 'answer', answer: answerOf(text, inForm(decision, stated), options) };
  }
  // The method has more to say or to do, so it runs again, with the result in hand.
  const questions = [{ text, candidate: question.candidate, result }];
  const request = { questions, options, span: 1, journal: journalPlace(call.storage, checkpoint) };
  const [reply] = await call.run('answerQuestions', request, { share, wide: bitsOf(candidate) >= WIDE_N });
  return present(reply?.kind === 'test' ? undefined : reply, 'verdict');
}
