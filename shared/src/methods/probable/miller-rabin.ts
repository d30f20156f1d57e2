import { decisiveBases } from '../../math/index.js';
import { proven, type Decision } from '../core/decision.js';
import { decideByStrongTest, decideTrivial } from '../core/evidence.js';
import type { Task } from '../core/task.js';
import { firstFailureAmong, runRounds, type BaseTest } from './rounds.js';

const strong: BaseTest = (task, base) => decideByStrongTest(task, 'miller-rabin', base);

function provenByBases(task: Task, bases: bigint[]): Decision {
  task.explain?.(`Every odd composite of this size has a witness among ${bases.join(', ')}.`);
  return proven(task.value, 'miller-rabin', { kind: 'fixed-bases', bases });
}

/** A proven verdict on an odd N, if it is small enough for fixed bases to be a theorem. */
export function decideByFixedBases(task: Task): Decision | undefined {
  const bases = decisiveBases(task.value);
  return bases && (firstFailureAmong(task, bases, strong) ?? provenByBases(task, bases));
}

/** The strong test. By Rabin's theorem, three bases in four are witnesses for an odd composite. */
export function millerRabin(task: Task): Decision {
  const { bases, rounds } = task;
  const settled = decideTrivial(task) ?? (bases || rounds ? undefined : decideByFixedBases(task));
  if (settled) return settled;
  const decision = runRounds(task, { method: 'miller-rabin', byDefault: 32, bitsPerRound: 2 }, strong);
  const decisive = decisiveBases(task.value);
  const proves = decision.verdict === 'probable-prime' && decisive?.every((base) => bases?.includes(base));
  return decisive && proves ? provenByBases(task, decisive) : decision;
}
