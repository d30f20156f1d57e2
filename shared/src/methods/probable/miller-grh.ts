import { eachPrime, naturalLog } from '../../math/index.js';
import { probable, type Decision } from '../core/decision.js';
import { decideByStrongTest, decideTrivial } from '../core/evidence.js';
import { limitSize, type Task } from '../core/task.js';
import { firstFailureAmong } from './rounds.js';

/** At this size there are some 80,000 bases. */
const MAX_BITS = 1024;

/**
 * Miller's test with Bach's bound. The non-witnesses of a composite lie in a proper subgroup, and under GRH
 * some number below 2·ln²N lies outside it; so does one of that number's primes, and only primes are tried.
 */
export function millerGrh(task: Task): Decision {
  const method = 'miller-grh';
  limitSize(task, method, MAX_BITS, 'miller-rabin or bpsw');
  const trivial = decideTrivial(task);
  if (trivial) return trivial;
  const bound = Math.ceil(2 * naturalLog(task.value) ** 2);
  const bases = [...eachPrime(bound)].map(BigInt).filter((base) => base < task.value);
  task.explain?.(`Under GRH an odd composite of this size has a witness among the primes up to ${bound}.`);
  return (
    firstFailureAmong(task, bases, (round, base) => decideByStrongTest(round, method, base), method) ??
    probable(task.value, method, { rounds: bases.length, assumes: 'GRH' })
  );
}
