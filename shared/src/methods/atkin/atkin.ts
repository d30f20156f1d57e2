import { mod } from '../../math/index.js';
import { proven, type Decision } from '../core/decision.js';
import { decideByGcd, decideSquare, decideTrivial, findEvidence } from '../core/evidence.js';
import { show, type Task } from '../core/task.js';
import { findParameter } from '../neighbours/generators.js';
import { runRounds } from '../probable/rounds.js';
import { lucasPeriodRoots, lucasRoots, powerRoots, type FreeRoot } from './free-roots.js';
import { qStrongTests } from './q-strong.js';

const SMALL_PRIMES = [2n, 3n, 5n, 7n, 11n, 13n];

/** The square roots met so far, by radicand. */
type Ledger = Map<bigint, bigint>;

/** Composite if a root is none, or if it differs by more than its sign from an earlier one, which gives a factor. */
function record(task: Task, ledger: Ledger, roots: readonly FreeRoot[]): Decision | undefined {
  const { value } = task;
  for (const { radicand, root, source } of roots) {
    const square = mod(radicand, value);
    const holds = (root * root) % value === square;
    task.explain?.(`√${show(radicand)} ${holds ? '≡' : '≢'} ${show(root)}, from ${source}.`);
    if (!holds) return findEvidence(task, 'atkin');
    const earlier = ledger.get(square) ?? root;
    ledger.set(square, root);
    if (earlier === root || earlier + root === value) continue;
    task.explain?.(`That is neither the earlier root ${show(earlier)} nor its negative.`);
    return decideByGcd(task, 'atkin', root - earlier);
  }
  return undefined;
}

function testBase(task: Task, ledger: Ledger, base: bigint): Decision | undefined {
  const primes = SMALL_PRIMES.filter((q) => task.value % q === 1n);
  for (const [q, result] of qStrongTests(task.ring(), base, primes, task.progress)) {
    task.explain?.(
      `N ${result.kind === 'pass' ? 'passes' : 'fails'} the ${q}-strong test to base ${show(base)}.`,
    );
    if (result.kind === 'witness') return proven(task.value, 'atkin', { kind: 'witness', witness: base });
    if (result.kind === 'zero-divisor') return decideByGcd(task, 'atkin', result.divisor);
    const composite = record(task, ledger, result.roots);
    if (composite) return composite;
  }
  return undefined;
}

/** The Lucas test, and its roots set against those that a power gives of the same numbers. */
function testLucas(task: Task, ledger: Ledger): Decision | undefined {
  const parameter = decideSquare(task) ?? findParameter(task, 'atkin', [2n]);
  if (typeof parameter !== 'bigint') return parameter;
  const { value, progress } = task;
  const ring = task.ring();
  const roots = lucasRoots(ring, parameter, progress);
  const primes = SMALL_PRIMES.filter((q) => q > 2n && (value + 1n) % q === 0n);
  return record(task, ledger, [
    ...roots,
    ...roots.flatMap(({ radicand }) => powerRoots(ring, radicand, progress)),
    ...primes.flatMap((q) => lucasPeriodRoots(ring, parameter, q, progress)),
  ]);
}

/** Atkin's test: q-strong tests to each base, a Lucas test, and a comparison of the square roots that they leave. */
export function atkin(task: Task): Decision {
  const ledger: Ledger = new Map();
  const decision =
    decideTrivial(task) ??
    runRounds(task, { method: 'atkin', byDefault: [2n, 3n], remembers: true }, (round, base) =>
      testBase(round, ledger, base),
    );
  return (decision.verdict === 'probable-prime' && testLucas(task, ledger)) || decision;
}
