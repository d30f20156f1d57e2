import { jacobi, modInverse, splitTwos } from '../../math/index.js';
import { lucasPair, pieceLength, stage } from '../../powers/index.js';
import { probable, type Decision } from '../core/decision.js';
import {
  decideByGcd,
  decideByStrongTest,
  decideSquare,
  decideTrivial,
  findEvidence,
} from '../core/evidence.js';
import type { Task } from '../core/task.js';

/**
 * The strong Lucas test with P = 1 and the given Q, a unit. With α and β the roots of X² − X + Q and
 * N + 1 = d·2^s, it asks that γ = α/β have γ^d = ±1, or a trace of 0 at γ^(d·2^r) for some r < s − 1.
 * γ has norm 1 and trace 1/Q − 2, so no power of Q is needed.
 */
function passesStrongLucas(task: Task, inverseOfQ: bigint): boolean {
  const ring = task.ring();
  const { odd, twos } = splitTwos(task.value + 1n);
  const [zero, two, trace] = [ring.load(0n), ring.load(2n), ring.load(inverseOfQ - 2n)];
  let [term, next] = lucasPair(ring, trace, odd, task.progress);
  if (ring.equals(term, two) && ring.equals(next, trace)) return true;
  if (ring.equals(ring.add(term, two), zero) && ring.equals(ring.add(next, trace), zero)) return true;
  const piece = pieceLength(task.value);
  for (let done = 1; done < twos; done++) {
    if (ring.equals(term, zero)) return true;
    term = ring.subtract(ring.square(term, 1), two);
    if (done % piece === 0) task.progress(done / twos);
  }
  return false;
}

/** The strong Lucas test of an odd N with Selfridge's D: the first of 5, −7, 9, … that is a non-residue. */
export function decideBySelfridge(task: Task): Decision | undefined {
  const square = decideSquare(task);
  if (square) return square;
  for (let d = 5n; ; d = d > 0n ? -d - 2n : 2n - d) {
    const q = (1n - d) / 4n;
    const shared = decideByGcd(task, 'bpsw', d) ?? decideByGcd(task, 'bpsw', q);
    if (shared) return shared;
    const inverse = jacobi(d, task.value) === -1 ? modInverse(q, task.value) : undefined;
    if (inverse === undefined) continue;
    const passes = passesStrongLucas(task, inverse);
    task.explain?.(`N ${passes ? 'passes' : 'fails'} the strong Lucas test with D = ${d}, P = 1, Q = ${q}.`);
    return passes ? undefined : findEvidence(task, 'bpsw');
  }
}

/** The strong test to base 2, and then the strong Lucas test. No composite is known to pass both. */
export function bpsw(task: Task): Decision {
  return (
    decideTrivial(task) ??
    decideByStrongTest({ ...task, progress: stage(task.progress, 0, 1 / 3) }, 'bpsw', 2n) ??
    decideBySelfridge({ ...task, progress: stage(task.progress, 1 / 3, 1) }) ??
    probable(task.value, 'bpsw')
  );
}
