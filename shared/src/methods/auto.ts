import { bitLength, decisiveBases } from '../math/index.js';
import { bitsOf, type Candidate, candidateOf, hasProthForm, prothFormOf, RIESEL } from '../numbers/index.js';
import { probable, type Decision } from './core/decision.js';
import { decideTrivial } from './core/evidence.js';
import type { Task } from './core/task.js';
import { FULL_EFFORT, QUICK_EFFORT } from './neighbours/factoring.js';
import { decideForm } from './neighbours/forms.js';
import { isMersenneNumber, lucasLehmer } from './neighbours/lucas-lehmer.js';
import { proveByNeighbours } from './neighbours/prover.js';
import { decideByFixedBases } from './probable/miller-rabin.js';
import { hybrid } from './proth/hybrid.js';
import { decideBySmallFactor } from './trial-division.js';

/** Below this the full effort nearly always ends in a proof, and soon. It takes in every k ≥ 2^n of a grid. */
const EASY_LIMIT = 2n ** 128n;

/** N in a form other than k·2^n + 1, if b^n alone proves it and fixed bases do not. */
function provableFormOf({ value, candidate }: Task): Candidate | undefined {
  if (decisiveBases(value) !== undefined) return undefined;
  const found =
    candidate === undefined || hasProthForm(candidate) ? candidateOf(value + 1n, 0, RIESEL) : candidate;
  return bitLength(found.k) < bitsOf(found) ? found : undefined;
}

/** The cheapest proof that applies, else the Baillie–PSW test. */
export function auto(task: Task): Decision {
  const { value } = task;
  const small = decideBySmallFactor(task);
  if (small) return small;
  const candidate = prothFormOf(value);
  if (candidate) return hybrid(task, candidate);
  if (isMersenneNumber(value)) return lucasLehmer(task);
  const formed = provableFormOf(task);
  if (formed) return decideForm(task, formed);
  const effort = { remaining: value < EASY_LIMIT ? FULL_EFFORT : QUICK_EFFORT };
  const result = decideTrivial(task) ?? decideByFixedBases(task) ?? proveByNeighbours(task, 'either', effort);
  return result.verdict === 'unproved' ? probable(value, 'bpsw') : result;
}
