import { multiplicativeOrder, naturalLog, totient } from '../../math/index.js';
import { factored, proven, type Decision } from '../core/decision.js';
import { findEvidence } from '../core/evidence.js';
import { bookmarkIn, limitSize, type Task } from '../core/task.js';
import { leastFactor } from '../trial-division.js';
import { perfectPower } from './perfect-power.js';
import { PackedPolynomials } from './polynomials.js';

/** The time grows as the sixth power of the size, and is a minute or so here. */
const MAX_BITS = 40;

function log2(value: bigint): number {
  return naturalLog(value) / Math.LN2;
}

/** The least r modulo which N has an order above log₂²N. */
export function aksDegree(value: bigint): number {
  const bound = log2(value) ** 2;
  let r = 2;
  while ((multiplicativeOrder(value, r) ?? 0) <= bound) r++;
  return r;
}

/**
 * The AKS test (Domingues, Algorithm 41), with the constants of its authors' final paper: an order above
 * log₂²N, not 4·log₂²N, and a up to √φ(r)·log₂N, not twice that. It leaves no proof shorter than itself, so a
 * prime's certificate asks for trial division, which at these sizes is far quicker.
 */
export function aks(task: Task): Decision {
  const { value, explain } = task;
  limitSize(task, 'aks', MAX_BITS, 'auto, which proves any number below 10^24 at once');
  const power = perfectPower(value);
  explain?.(power ? `N = ${power.root}^${power.exponent}.` : 'N is not a perfect power.');
  if (power) return factored(value, 'aks', power.root);

  const r = aksDegree(value);
  const factor = leastFactor(value, r);
  explain?.(`r = ${r}, and ${factor ?? 'no prime up to r'} is a proper factor of N.`);
  if (factor !== undefined) return factored(value, 'aks', factor);

  if (value > r) {
    const polynomials = new PackedPolynomials(value, r, task.arithmetic);
    const count = Math.floor(Math.sqrt(totient(r)) * log2(value));
    const shift = Number(value % BigInt(r));
    const bookmark = bookmarkIn(task, 'aks');
    for (let a = BigInt(bookmark?.kept?.done ?? 0) + 1n; a <= count; a++) {
      if (polynomials.powerOfLinear(a, value) !== polynomials.binomial(shift, a)) {
        explain?.(`(x + ${a})^N ≢ x^${shift} + ${a} (mod x^${r} − 1, N).`);
        return findEvidence(task, 'aks');
      }
      bookmark?.note(Number(a));
      task.progress(Number(a) / count);
    }
    explain?.(`(x + a)^N ≡ x^${shift} + a (mod x^${r} − 1, N) for each a from 1 to ${count}.`);
  }
  return proven(value, 'aks', { kind: 'trial-division' });
}
