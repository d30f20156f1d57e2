import type { Decision } from '../core/decision.js';
import { decideTrivial } from '../core/evidence.js';
import { doesNotApply, type Task } from '../core/task.js';
import { FULL_EFFORT } from './factoring.js';
import { proveByNeighbours, type Neighbours } from './prover.js';

function prove(
  task: Task,
  method: Exclude<Neighbours, 'either'>,
  neighbours: string,
  instead: string,
): Decision {
  const result = decideTrivial(task) ?? proveByNeighbours(task, method, { remaining: FULL_EFFORT });
  if (result.verdict !== 'unproved') return result;
  const cause = `it needs ${result.neededBits} bits of ${neighbours} in proven primes, and found ${result.factoredBits}`;
  throw doesNotApply(method, cause, `Give known factors with --factors, or use ${instead}`);
}

/** Lenstra's Theorem 5 (Pocklington). */
export function nMinusOne(task: Task): Decision {
  return prove(task, 'n-minus-1', 'N − 1', 'combined or bpsw');
}

/** Lenstra's Theorem 11. */
export function nPlusOne(task: Task): Decision {
  return prove(task, 'n-plus-1', 'N + 1', 'combined or bpsw');
}

/** Lenstra's Theorem 12. One trial division in place of its inequality lets F·G/2 stop at √N. */
export function combined(task: Task): Decision {
  return prove(task, 'combined', 'N − 1 and N + 1', 'bpsw');
}
