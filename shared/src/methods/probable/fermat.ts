import { raise } from '../../powers/index.js';
import { proven, type Decision } from '../core/decision.js';
import { decideTrivial } from '../core/evidence.js';
import { show, type Task } from '../core/task.js';
import { runRounds, type BaseTest } from './rounds.js';

const fermatTest: BaseTest = (task, base) => {
  const ring = task.ring();
  const power = ring.store(raise(ring, ring.load(base), task.value - 1n, task.progress));
  task.explain?.(`${show(base)}^(N−1) ≡ ${show(power)} (mod N).`);
  return power === 1n ? undefined : proven(task.value, 'fermat', { kind: 'witness', witness: base });
};

/** Fermat's test. It has no error bound: a Carmichael number passes every base that is prime to it. */
export function fermat(task: Task): Decision {
  return decideTrivial(task) ?? runRounds(task, { method: 'fermat', byDefault: [2n] }, fermatTest);
}
