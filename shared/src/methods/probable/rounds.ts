import { InputError } from '../../errors/index.js';
import { round } from '../../powers/index.js';
import { probable, type Decision, type Route } from '../core/decision.js';
import { bookmarkIn, randomBase, type Task } from '../core/task.js';

/** One round of a test: the verdict "composite", or nothing if N passes. */
export type BaseTest = (task: Task, base: bigint) => Decision | undefined;

/**
 * The first failure among `count` rounds. A base that is a multiple of N says nothing, and is passed over. With a
 * `name`, an interrupted method goes on after the rounds that it had passed.
 */
function firstFailure(
  task: Task,
  count: number,
  baseAt: (index: number) => bigint,
  test: BaseTest,
  name: Route | undefined,
): Decision | undefined {
  const inputs = [BigInt(count), task.seed ?? -1n, ...(task.bases ?? [])];
  const bookmark = name && bookmarkIn(task, name, inputs);
  for (let index = 0; index < count; index++) {
    const progress = round(task.progress, index, count);
    const base = baseAt(index) % task.value;
    // A round that is done still draws its base, so that no later round gets the same.
    if (index < (bookmark?.kept?.done ?? 0)) continue;
    const decision = base === 0n ? undefined : test({ ...task, progress }, base);
    if (decision) return decision;
    bookmark?.note(index + 1);
    progress(1);
  }
  return undefined;
}

export function firstFailureAmong(
  task: Task,
  bases: readonly bigint[],
  test: BaseTest,
  name?: Route,
): Decision | undefined {
  return firstFailure(task, bases.length, (index) => bases[index] ?? 0n, test, name);
}

export interface RoundsRule {
  readonly method: Route;
  /** The count of random rounds, or the bases, where the user gives neither. */
  readonly byDefault: number | readonly bigint[];
  /** A composite passes a random round with probability at most 2^−bitsPerRound, where a theorem says so. */
  readonly bitsPerRound?: number;
  /** Whether a round leaves something for the later ones, so that none can be skipped. */
  readonly remembers?: boolean;
}

/** Runs a test to the bases that were given, or else to random ones. Only random bases bound the error. */
export function runRounds(task: Task, rule: RoundsRule, test: BaseTest): Decision {
  const { value } = task;
  const rounds = task.bases ?? task.rounds ?? rule.byDefault;
  const name = rule.remembers === true ? undefined : rule.method;
  if (typeof rounds !== 'number') {
    const used = rounds.filter((base) => base % value !== 0n).length;
    if (used === 0) throw new InputError('Every base is a multiple of the number. Give another base.');
    return firstFailureAmong(task, rounds, test, name) ?? probable(value, rule.method, { rounds: used });
  }
  const bound = rule.bitsPerRound === undefined ? {} : { errorBits: rule.bitsPerRound * rounds };
  return (
    firstFailure(task, rounds, () => randomBase(task), test, name) ??
    probable(value, rule.method, { rounds, ...bound })
  );
}
