import { splitTwos } from '../../math/index.js';
import { round } from '../../powers/index.js';
import { factored, proven, type Decision, type Route } from '../core/decision.js';
import { findEvidence } from '../core/evidence.js';
import { bookmarkIn, show, type Task } from '../core/task.js';
import type { Halt } from './halt.js';
import type { TwoPowerElement } from './order-four.js';
import { squareRoot } from './square-root.js';

export function decideHalted(task: Task, method: Route, { reason, factor, witness }: Halt): Decision {
  task.explain?.(`N is composite: ${reason}.`);
  if (factor !== undefined) return factored(task.value, method, factor);
  if (witness !== undefined) return proven(task.value, method, { kind: 'witness', witness });
  return findEvidence(task, method);
}

/** 3 is a Proth prime, but has no √−1: its chain ends at a_1 = −1. */
export function decideThree(method: Route): Decision {
  return proven(3n, method, { kind: 'proth', witness: 2n });
}

/**
 * The end of Algorithms 2.1 and 4.1. Each a_j has a_j^(2^(j−1)) = −1, and is a square root of the one before,
 * so a_n is a witness for Proth's theorem.
 */
export function climbChain(task: Task, method: Route, start: TwoPowerElement): Decision {
  const n = splitTwos(task.value - 1n).twos;
  const bookmark = bookmarkIn(task, method, [start.element, start.rootOfMinusOne]);
  let link = bookmark?.kept?.values[0] ?? start.element;
  task.explain?.(`a_${start.level} = ${show(link)}`);
  for (let level = (bookmark?.kept?.done ?? start.level) + 1; level <= n; level++) {
    const progress = round(task.progress, level - start.level - 1, n - start.level);
    const root = squareRoot(task.ring(), link, start.rootOfMinusOne, progress);
    if (typeof root !== 'bigint') return decideHalted(task, method, root);
    link = root;
    bookmark?.note(level, [link]);
    progress(1);
    task.explain?.(`a_${level} = √a_${level - 1} = ${show(link)}`);
  }
  task.explain?.(`a_${n}^((N−1)/2) ≡ −1 (mod N), so N is prime by Proth’s theorem.`);
  return proven(task.value, method, { kind: 'proth', witness: link });
}
