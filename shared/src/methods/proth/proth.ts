import { res64Of } from '../../certificates/index.js';
import { gcd } from '../../math/index.js';
import { type Candidate, prothFormOf, valueOf } from '../../numbers/index.js';
import { raise } from '../../powers/index.js';
import { factored, proven, type Decision, type MethodName } from '../core/decision.js';
import { doesNotApply, show, type ProthResult, type Task } from '../core/task.js';

export function demandProthForm({ value }: Task, method: MethodName): Candidate {
  const candidate = prothFormOf(value);
  if (candidate) return candidate;
  const cause = (value & 1n) === 0n ? 'this number is even' : 'this number has k ≥ 2^n';
  const remedy = 'Use auto, or n-minus-1 if k can be factored';
  throw doesNotApply(method, `it needs k·2^n+1 with k odd and k < 2^n, and ${cause}`, remedy);
}

/** The result of a Proth test that ended with `power` = base^((N−1)/2) mod N. */
export function prothResultOf(candidate: Candidate, power: bigint): ProthResult {
  return power + 1n === valueOf(candidate) ? { prime: true } : { prime: false, res64: res64Of(power) };
}

/** The decision of a finished Proth test of a Proth number, to a base whose Jacobi symbol is −1. */
export function prothDecision(candidate: Candidate, base: number, result: ProthResult): Decision {
  const witness = BigInt(base);
  const value = valueOf(candidate);
  if (result.prime) return proven(value, 'proth', { kind: 'proth', witness });
  return proven(value, 'proth', { kind: 'residue', witness, res64: result.res64 });
}

function halfPower(task: Task, base: bigint): bigint {
  const ring = task.ring();
  return ring.store(raise(ring, ring.load(base), task.value >> 1n, task.progress));
}

/** One Proth test to a non-residue, which decides. */
export function prothTestToNonResidue(task: Task, candidate: Candidate, base: number): Decision {
  task.explain?.(`Jacobi(${base}, N) = −1, so N is prime exactly if ${base}^((N−1)/2) ≡ −1 (mod N).`);
  const result = task.prothTest?.(candidate, base) ?? prothResultOf(candidate, halfPower(task, BigInt(base)));
  task.explain?.(result.prime ? 'The power is −1.' : `The power is not −1: its residue is ${result.res64}.`);
  return prothDecision(candidate, base, result);
}

/** One Proth test to any base 1 < a < N − 1, by Sze's four cases. The fourth, a power of 1, decides nothing. */
export function prothTestToAnyBase(task: Task, base: bigint): Decision | undefined {
  const { value } = task;
  const power = halfPower(task, base);
  task.explain?.(`${show(base)}^((N−1)/2) ≡ ${power === value - 1n ? '−1' : show(power)} (mod N).`);
  if (power === value - 1n) return proven(value, 'proth', { kind: 'proth', witness: base });
  if (power === 1n) return undefined;
  if ((power * power) % value === 1n) return factored(value, 'proth', gcd(power - 1n, value));
  return proven(value, 'proth', { kind: 'witness', witness: base });
}
