import type { Decision } from './core/decision.js';
import { probable } from './core/decision.js';
import { decideTrivial } from './core/evidence.js';
import type { Task } from './core/task.js';
import { proveByNeighbours } from './neighbours/prover.js';
import { decideByFixedBases } from './probable/miller-rabin.js';
import { hybrid } from './proth/hybrid.js';
import { prothFormOf } from './proth/proth.js';
import { decideBySmallFactor } from './trial-division.js';

/** The cheapest proof that applies, else the Baillie–PSW test. */
export function auto(task: Task): Decision {
  const small = decideBySmallFactor(task);
  if (small) return small;
  const candidate = prothFormOf(task.value);
  if (candidate) return hybrid(task, candidate);
  const result =
    decideTrivial(task) ??
    decideByFixedBases(task) ??
    proveByNeighbours(task, 'combined', { remaining: 4e6 });
  return result.verdict === 'unproved' ? probable(task.value, 'bpsw') : result;
}
