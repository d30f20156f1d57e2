import { isqrt, largeGcd, mod } from '../../math/index.js';
import { strongTest } from '../../powers/index.js';
import { factored, proven, type Decision, type Route } from './decision.js';
import { randomBase, show, type Task } from './task.js';

/** The verdict on 2, 3 and the even numbers, which the tests for odd N > 3 leave out. */
export function decideTrivial({ value, explain }: Task): Decision | undefined {
  if (value > 3n && (value & 1n) === 1n) return undefined;
  explain?.(value > 3n ? 'N is even.' : `${value} has no divisor to try.`);
  return value > 3n
    ? factored(value, 'trial-division', 2n)
    : proven(value, 'trial-division', { kind: 'trial-division' });
}

/** A square has no non-residue, so every search for one asks this first. */
export function decideSquare({ value, explain }: Task): Decision | undefined {
  const root = isqrt(value);
  if (root * root !== value) return undefined;
  explain?.(`N is the square of ${show(root)}.`);
  return factored(value, 'perfect-power', root);
}

/** Composite by gcd(x, N), if that is a proper factor. */
export function decideByGcd({ value, explain }: Task, method: Route, x: bigint): Decision | undefined {
  const factor = largeGcd(value, mod(x, value));
  if (factor === 1n || factor === value) return undefined;
  explain?.(`gcd(${show(x)}, N) = ${show(factor)} is a factor.`);
  return factored(value, method, factor);
}

/** Composite, if `base` is a strong witness for the odd N. A stray square root of 1 adds a factor. */
export function decideByStrongTest(task: Task, method: Route, base: bigint): Decision | undefined {
  const { passes, root } = strongTest(task.ring(), base, task.progress);
  task.explain?.(`N ${passes ? 'passes' : 'fails'} the strong test to base ${show(base)}.`);
  if (passes) return undefined;
  if (root === undefined) return proven(task.value, method, { kind: 'witness', witness: base });
  task.explain?.(`The test met ${show(root)}, a square root of 1 other than ±1.`);
  return { ...factored(task.value, method, largeGcd(task.value, root - 1n)), witness: base };
}

/** A composite survives this many random strong tests with probability below 2^−128. */
const WITNESS_ROUNDS = 64;

/** Evidence that anyone can check, for an odd N that a method has found composite in a way of its own. */
export function findEvidence(task: Task, method: Route): Decision {
  for (let attempt = 0; attempt <= WITNESS_ROUNDS; attempt++) {
    const decision = decideByStrongTest(task, method, attempt === 0 ? 3n : randomBase(task));
    if (decision) return decision;
  }
  throw new Error(`Method ${method} found a number composite that has no witness: the arithmetic is faulty.`);
}
