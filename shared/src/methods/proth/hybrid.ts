import type { Candidate } from '../../numbers/index.js';
import { factored, type Decision } from '../core/decision.js';
import { decideSquare } from '../core/evidence.js';
import { randomBase, type Task } from '../core/task.js';
import { szeRandomized } from '../sze/randomized.js';
import { leastNonResidue } from './base.js';
import { demandProthForm, prothTestToAnyBase, prothTestToNonResidue } from './proth.js';

/** A prime leaves all of these undecided once in 256 times. */
export const RANDOM_PROTH_TESTS = 8;

/** Decides a Proth number: by a small non-residue, else by random bases, else by Sze's Algorithm 4.1. */
export function hybrid(task: Task, candidate: Candidate, { passOverFactors = false } = {}): Decision {
  const search = leastNonResidue(candidate, { passOverFactors });
  if (search.kind === 'base') return prothTestToNonResidue(task, candidate, search.base);
  if (search.kind === 'factor') {
    task.explain?.(`${search.factor} divides N.`);
    return factored(task.value, 'trial-division', BigInt(search.factor));
  }
  task.explain?.('No odd prime below 1000 is a non-residue.');
  let decision = decideSquare(task);
  for (let round = 0; round < RANDOM_PROTH_TESTS && !decision; round++) {
    decision = prothTestToAnyBase(task, randomBase(task));
  }
  return decision ?? szeRandomized(task);
}

/** The hybrid with no trial division at all, so that a number with a small factor still gets a residue. */
export function proth(task: Task): Decision {
  return hybrid(task, demandProthForm(task, 'proth'), { passOverFactors: true });
}
