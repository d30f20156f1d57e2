import type { Decision } from '../core/decision.js';
import { limitSize, type Task } from '../core/task.js';
import { demandProthForm } from '../proth/proth.js';
import { climbChain, decideHalted, decideThree } from './chain.js';
import { rootOfMinusOneSmooth, smoothnessBound } from './root-of-minus-one-smooth.js';
import { rootOfMinusOne } from './root-of-minus-one.js';

/** The chain of a prime takes about 4n² products. */
const MAX_BITS = 4096;

/** Sze's Algorithm 2.1: √−1, and then n − 2 square roots, with no random choice. */
export function szeDeterministic(task: Task): Decision {
  const method = 'sze-deterministic';
  const { k } = demandProthForm(task, method);
  limitSize(task, method, MAX_BITS, 'sze or proth');
  if (task.value === 3n) return decideThree(method);
  const smooth = 2n * k + 1n > smoothnessBound(task.value);
  task.explain?.(`Algorithm ${smooth ? '2.3' : '2.2'} looks for a_2 = √−1.`);
  const root = (smooth ? rootOfMinusOneSmooth : rootOfMinusOne)(task.ring());
  if (typeof root !== 'bigint') return decideHalted(task, method, root);
  return climbChain(task, method, { element: root, level: 2, rootOfMinusOne: root });
}
