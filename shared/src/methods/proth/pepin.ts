import type { Candidate } from '../../numbers/index.js';
import { factored, type Decision } from '../core/decision.js';
import { findEvidence } from '../core/evidence.js';
import { quadraticRing } from '../core/quadratic.js';
import { doesNotApply, show, type Task } from '../core/task.js';
import { decideThree } from '../sze/chain.js';
import { hybrid } from './hybrid.js';
import { demandProthForm, prothTestToNonResidue } from './proth.js';

/** Theorem 1.4 for N ≡ 4 (mod 5): whether ((x − 5)/2)^((N−1)/2) is −1 in Z_N[x]/(x² − 5). */
export function passesQuadraticPepin(task: Task): boolean {
  const { value } = task;
  const ring = task.ring();
  const half = (value + 1n) / 2n;
  const power = quadraticRing(ring, 5n).power(
    [ring.load(-5n * half), ring.load(half)],
    value >> 1n,
    task.progress,
  );
  const [u, v] = [ring.store(power[0]), ring.store(power[1])];
  task.explain?.(
    `With x² = 5, ((x − 5)/2)^((N−1)/2) ≡ ${show(u === value - 1n ? -1n : u)} + ${show(v)}·x (mod N).`,
  );
  return u === value - 1n && v === 0n;
}

function decideByTheorems(task: Task, candidate: Candidate): Decision {
  const { value } = task;
  const base = [3n, 5n].find((p) => candidate.k % p !== 0n);
  if (base === undefined) throw doesNotApply('pepin', 'it needs a k that 15 does not divide', 'Use proth');
  if (value % base === 0n) {
    task.explain?.(`${base} divides N.`);
    return factored(value, 'pepin', base);
  }
  if (base === 3n || value % 5n !== 4n) return prothTestToNonResidue(task, candidate, Number(base));
  if (!passesQuadraticPepin(task)) return findEvidence(task, 'pepin');
  // Every prime passes, but the converse is not proved; and a certificate needs a witness modulo N.
  task.explain?.('A Proth test confirms it.');
  return hybrid(task, candidate);
}

/** Pépin's test and Sze's extensions (Theorems 1.2 to 1.4): a Proth test whose base is known in advance. */
export function pepin(task: Task): Decision {
  const candidate = demandProthForm(task, 'pepin');
  return task.value === 3n ? decideThree('pepin') : { ...decideByTheorems(task, candidate), method: 'pepin' };
}
