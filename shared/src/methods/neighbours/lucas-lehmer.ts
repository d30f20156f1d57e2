import { res64Of } from '../../certificates/index.js';
import { bitLength } from '../../math/index.js';
import { lucasTerm } from '../../powers/index.js';
import { factored, proven, type Decision } from '../core/decision.js';
import { decideByGcd, decideTrivial } from '../core/evidence.js';
import { doesNotApply, show, type Task } from '../core/task.js';
import { leastFactor } from '../trial-division.js';

export function isMersenneNumber(value: bigint): boolean {
  return (value & (value + 1n)) === 0n;
}

/** Lenstra's Theorem 10: 2^p − 1 is prime exactly if e_(p−1) ≡ 0, where e_1 = 4 and e_(j+1) = e_j² − 2. */
export function lucasLehmer(task: Task): Decision {
  const { value, explain } = task;
  if (!isMersenneNumber(value)) {
    throw doesNotApply('lucas-lehmer', 'it needs a number 2^p-1', 'Use n-plus-1 for k*2^n-1, or auto');
  }
  const trivial = decideTrivial(task);
  if (trivial) return trivial;
  const p = bitLength(value);
  const divisor = leastFactor(BigInt(p), Infinity);
  if (divisor !== undefined) {
    explain?.(`${divisor} divides ${p}, so 2^${divisor} − 1 divides N.`);
    return factored(value, 'lucas-lehmer', (1n << divisor) - 1n);
  }
  const ring = task.ring();
  const last = lucasTerm(ring, ring.load(4n), (value + 1n) >> 2n, task.progress);
  const residue = ring.store(last);
  explain?.(`From e_1 = 4, with e_(j+1) = e_j² − 2: e_${p - 1} ≡ ${show(residue)} (mod N).`);
  if (residue === 0n) return proven(value, 'lucas-lehmer', { kind: 'lucas-lehmer' });
  // The next term shows that N is composite, unless it is −2; then the residue shares a factor with N.
  const shared = ring.store(ring.square(last, 1)) === 0n && decideByGcd(task, 'lucas-lehmer', residue);
  const decision = shared || proven(value, 'lucas-lehmer', { kind: 'lucas-witness', parameter: 4n });
  return { ...decision, res64: res64Of(residue - 1n) };
}
