import { jacobi, modInverse } from '../../math/index.js';
import type { Decision, Route } from '../core/decision.js';
import { decideByGcd, decideSquare } from '../core/evidence.js';
import { show, type Task } from '../core/task.js';

/**
 * Selfridge's Lucas sequence for an odd N > 3: D is the first non-residue of 5, −7, 9, …, P = 1 and
 * Q = (1 − D)/4. With α and β the roots of X² − X + Q, the tests ask only about γ = α/β, which has norm 1.
 * Returns its trace 1/Q − 2, so that no power of Q is needed; or "composite", if the search met a factor.
 */
export function selfridgeTrace(task: Task, method: Route): bigint | Decision {
  const square = decideSquare(task);
  if (square) return square;
  for (let d = 5n; ; d = d > 0n ? -d - 2n : 2n - d) {
    const q = (1n - d) / 4n;
    const symbol = jacobi(d, task.value);
    if (symbol === 1) continue;
    const inverse = symbol === -1 ? modInverse(q, task.value) : undefined;
    if (inverse !== undefined) {
      task.explain?.(`Selfridge’s parameters are D = ${show(d)}, P = 1 and Q = ${show(q)}.`);
      return inverse - 2n;
    }
    const shared = decideByGcd(task, method, symbol === 0 ? d : q);
    if (shared) return shared;
  }
}
