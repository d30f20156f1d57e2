/** The verdict on k·b^n ± 1, in any form but k·2^n + 1. */
import { type Candidate, formOf } from '../../numbers/index.js';
import { probable, type Decision } from '../core/decision.js';
import { decideTrivial } from '../core/evidence.js';
import type { Task } from '../core/task.js';
import { decideByFermatTest } from '../probable/fermat.js';
import { decideByFixedBases } from '../probable/miller-rabin.js';
import { FULL_EFFORT } from './factoring.js';
import { proveByNeighbours } from './prover.js';

/**
 * Pocklington's proof on b^n for c = +1, and Morrison's for c = −1, which in base 2 is the Lucas–Lehmer–Riesel test.
 * Where k > b^n it factors k too, and a grid's k takes a small part of the full effort.
 */
export function proveForm(task: Task, candidate: Candidate): Decision {
  const side = formOf(candidate).c === 1 ? 'n-minus-1' : 'n-plus-1';
  const result =
    decideTrivial(task) ??
    decideByFixedBases(task) ??
    proveByNeighbours(task, side, { remaining: FULL_EFFORT });
  return result.verdict === 'unproved' ? probable(task.value, 'bpsw') : result;
}

/** Fermat's test to base 3, which nearly every composite fails, and then the proof. */
export function decideForm(task: Task, candidate: Candidate): Decision {
  return decideTrivial(task) ?? decideByFermatTest(task, candidate) ?? proveForm(task, candidate);
}
