import { present } from '../../errors/index.js';
import { bitLength, powerDividing, product } from '../../math/index.js';
import { proven, type Decision } from '../core/decision.js';
import { decideByStrongTest, decideTrivial } from '../core/evidence.js';
import { doesNotApply, show, subtask, type Task } from '../core/task.js';
import { decideByStrongLucas } from '../probable/bpsw.js';
import { FULL_EFFORT, largePrimesOf, smallPrimesOf, type Effort } from './factoring.js';
import { findWitness } from './generators.js';

/** All the prime factors of N − 1, in order. */
function factorOrder(task: Task, effort: Effort): bigint[] {
  const order = task.value - 1n;
  const { primes, rest } = smallPrimesOf(order);
  for (const prime of largePrimesOf(task, rest, effort)) {
    if (prime === undefined) task.progress(1 - effort.remaining / FULL_EFFORT);
    else primes.push(prime);
  }
  const unfactored = order / product(primes.map((prime) => powerDividing(prime, order)));
  if (unfactored === 1n) return primes.sort((a, b) => (a < b ? -1 : 1));
  const cause = `it needs the factors of ${show(unfactored)}, a composite of ${bitLength(unfactored)} bits`;
  throw doesNotApply('pratt', cause, 'Give them with --factors, or use combined or bpsw');
}

/** `known` holds the primes already proved, since the same small ones recur all over the tree. */
function prove(task: Task, effort: Effort, known: Map<bigint, Decision>): Decision {
  const primes = factorOrder(task, effort);
  task.explain?.(`With N = ${show(task.value)}, the primes of N − 1 are ${primes.map(show).join(', ')}.`);
  const witness = findWitness(task, 'pratt', primes);
  if (typeof witness !== 'bigint') return witness;
  const supports = primes.slice(1).map((prime) => {
    const decision = known.get(prime) ?? prove(subtask(task, prime), effort, known);
    known.set(prime, decision);
    if (decision.verdict === 'prime') return present(decision.certificate);
    throw doesNotApply('pratt', `${show(prime)} is a pseudoprime`, 'Give its factors with --factors');
  });
  return proven(task.value, 'pratt', { kind: 'pratt', witness, primes }, supports);
}

/** Pratt's certificate: a primitive root of N, and then of each odd prime of N − 1, down to 2. */
export function pratt(task: Task): Decision {
  return (
    decideTrivial(task) ??
    decideByStrongTest(task, 'pratt', 2n) ??
    decideByStrongLucas(task, 'pratt') ??
    prove(task, { remaining: FULL_EFFORT }, new Map())
  );
}
