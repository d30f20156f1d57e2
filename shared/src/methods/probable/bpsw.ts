import { splitTwos } from '../../math/index.js';
import { lucasPair, pieceLength, stage } from '../../powers/index.js';
import { probable, type Decision, type Route } from '../core/decision.js';
import { decideByStrongTest, decideTrivial, findEvidence } from '../core/evidence.js';
import type { Task } from '../core/task.js';
import { selfridgeTrace } from './selfridge.js';

/** With N + 1 = d·2^s, whether γ^d = ±1, or γ^(d·2^r) has trace 0 for some r < s − 1. */
function passesStrongLucas(task: Task, parameter: bigint): boolean {
  const ring = task.ring();
  const { odd, twos } = splitTwos(task.value + 1n);
  const [zero, two, trace] = [ring.load(0n), ring.load(2n), ring.load(parameter)];
  const [start, next] = lucasPair(ring, trace, odd, task.progress);
  if (ring.equals(start, two) && ring.equals(next, trace)) return true;
  if (ring.equals(ring.add(start, two), zero) && ring.equals(ring.add(next, trace), zero)) return true;
  const piece = pieceLength(task.value);
  for (let done = 1, term = start; done < twos; done++) {
    if (ring.equals(term, zero)) return true;
    term = ring.subtract(ring.square(term, 1), two);
    if (done % piece === 0) task.progress(done / twos);
  }
  return false;
}

/** Composite, if the odd N > 3 fails the strong Lucas test with Selfridge's parameters. */
export function decideByStrongLucas(task: Task, method: Route): Decision | undefined {
  const trace = selfridgeTrace(task, method);
  if (typeof trace !== 'bigint') return trace;
  const passes = passesStrongLucas(task, trace);
  task.explain?.(`N ${passes ? 'passes' : 'fails'} the strong Lucas test.`);
  return passes ? undefined : findEvidence(task, method);
}

/** The strong test to base 2, and then the strong Lucas test. No composite is known to pass both. */
export function bpsw(task: Task): Decision {
  return (
    decideTrivial(task) ??
    decideByStrongTest({ ...task, progress: stage(task.progress, 0, 1 / 3) }, 'bpsw', 2n) ??
    decideByStrongLucas({ ...task, progress: stage(task.progress, 1 / 3, 1) }, 'bpsw') ??
    probable(task.value, 'bpsw')
  );
}
