import { low64Of } from '../../certificates/index.js';
import { type Candidate, hasProthForm, MAX_K, valueOf } from '../../numbers/index.js';
import { FERMAT_BASE, raise } from '../../powers/index.js';
import { probable, proven, type Decision } from '../core/decision.js';
import { decideTrivial } from '../core/evidence.js';
import { type FermatResult, show, type Task } from '../core/task.js';
import { baseOf } from '../proth/base.js';
import { runRounds, type BaseTest } from './rounds.js';

const BASE = BigInt(FERMAT_BASE);

/** The decision on a number that has failed Fermat's test to base 3. */
export function fermatDecision(candidate: Candidate, res64: string): Decision {
  const decision = proven(valueOf(candidate), 'fermat', { kind: 'witness', witness: BASE }, [], candidate);
  return { ...decision, res64 };
}

const fermatTest: BaseTest = (task, base) => {
  const ring = task.ring();
  const power = ring.store(raise(ring, ring.load(base), task.value - 1n, task.progress));
  task.explain?.(`${show(base)}^(N−1) ≡ ${show(power)} (mod N).`);
  if (power === 1n) return undefined;
  const decision = proven(task.value, 'fermat', { kind: 'witness', witness: base }, [], task.candidate);
  return base === BASE ? { ...decision, res64: low64Of(power) } : decision;
};

/** The caller's own test, where it has one that serves. */
function callersResult(
  { fermatTest: test }: Task,
  candidate: Candidate | undefined,
): FermatResult | undefined {
  if (candidate === undefined || hasProthForm(candidate) || candidate.k > MAX_K) return undefined;
  return baseOf(candidate) === undefined ? undefined : test?.(candidate);
}

/** Composite, if the number fails Fermat's test to base 3. */
export function decideByFermatTest(task: Task, candidate = task.candidate): Decision | undefined {
  const result = callersResult(task, candidate);
  if (result === undefined || candidate === undefined) return fermatTest(task, BASE);
  task.explain?.(
    result.passes ? '3^(N−1) ≡ 1 (mod N).' : `3^(N−1) is not 1: its residue is ${result.res64}.`,
  );
  return result.passes ? undefined : fermatDecision(candidate, result.res64);
}

/** Fermat's test. It has no error bound: a Carmichael number passes every base that is prime to it. */
export function fermat(task: Task): Decision {
  const trivial = decideTrivial(task);
  if (trivial) return trivial;
  if (task.bases?.length === 1 && task.bases[0] === BASE)
    return decideByFermatTest(task) ?? probable(task.value, 'fermat', { rounds: 1 });
  return runRounds(task, { method: 'fermat', byDefault: [2n] }, fermatTest);
}
