import { jacobi, mod } from '../../math/index.js';
import { raise } from '../../powers/index.js';
import { proven, type Decision } from '../core/decision.js';
import { decideByGcd, decideTrivial } from '../core/evidence.js';
import { show, type Task } from '../core/task.js';
import { runRounds, type BaseTest } from './rounds.js';

const method = 'solovay-strassen';

const eulerTest: BaseTest = (task, base) => {
  const { value } = task;
  const symbol = BigInt(jacobi(base, value));
  if (symbol === 0n) return decideByGcd(task, method, base);
  const ring = task.ring();
  const power = ring.store(raise(ring, ring.load(base), value >> 1n, task.progress));
  const shown = power === value - 1n ? -1n : power;
  task.explain?.(`Jacobi(${show(base)}, N) = ${show(symbol)}, and its power (N−1)/2 is ${show(shown)}.`);
  // Whatever base fails Euler's criterion fails the strong test too.
  return power === mod(symbol, value) ? undefined : proven(value, method, { kind: 'witness', witness: base });
};

/** Euler's criterion (Domingues, Algorithm 34). At least half of all bases show that a composite is one. */
export function solovayStrassen(task: Task): Decision {
  return decideTrivial(task) ?? runRounds(task, { method, byDefault: 64, bitsPerRound: 1 }, eulerTest);
}
