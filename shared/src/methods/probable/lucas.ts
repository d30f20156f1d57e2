import { jacobi } from '../../math/index.js';
import { lucasPair } from '../../powers/index.js';
import { probable, type Decision } from '../core/decision.js';
import { decideByGcd, decideTrivial, findEvidence } from '../core/evidence.js';
import { doesNotApply, show, type Task } from '../core/task.js';
import { runRounds, type BaseTest } from './rounds.js';
import { selfridgeTrace } from './selfridge.js';

/** Whether α^(N−ε) = 1 for a root α of X² − A·X + 1, with ε = Jacobi(A² − 4, N). For ε = −1, S_(N+1) is then 2. */
const lucasTest: BaseTest = (task, parameter) => {
  const discriminant = parameter ** 2n - 4n;
  const symbol = jacobi(discriminant, task.value);
  if (symbol === 0) return decideByGcd(task, 'lucas', discriminant);
  const ring = task.ring();
  const trace = ring.load(parameter);
  const [term, next] = lucasPair(ring, trace, task.value - BigInt(symbol), task.progress);
  task.explain?.(
    `With A = ${show(parameter)}, S_(N${symbol < 0 ? '+' : '−'}1) ≡ ${show(ring.store(term))} (mod N).`,
  );
  return ring.store(term) === 2n && ring.equals(next, trace) ? undefined : findEvidence(task, 'lucas');
};

/** The Lucas test in Atkin's form. By default A is the small rational that Selfridge's parameters amount to. */
export function lucas(task: Task): Decision {
  const trivial = decideTrivial(task);
  if (trivial) return trivial;
  if (task.bases?.includes(2n)) {
    throw doesNotApply('lucas', 'with A = 2 every number passes', 'Give bases from 3 up');
  }
  if (task.bases || task.rounds) return runRounds(task, { method: 'lucas', byDefault: 1 }, lucasTest);
  const trace = selfridgeTrace(task, 'lucas');
  if (typeof trace !== 'bigint') return trace;
  return lucasTest(task, trace) ?? probable(task.value, 'lucas');
}
