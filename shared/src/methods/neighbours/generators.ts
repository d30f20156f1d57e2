import { jacobi } from '../../math/index.js';
import { cofactorPowers, lucasTerm, raise, type Raiser } from '../../powers/index.js';
import { proven, type Decision, type Route } from '../core/decision.js';
import { decideByGcd, decideByStrongTest } from '../core/evidence.js';
import { randomBase, show, type Task } from '../core/task.js';

/** A group that is cyclic of order N ∓ 1 if N is prime, with its elements named by integers. */
interface Group {
  readonly order: bigint;
  readonly identity: bigint;
  readonly power: Raiser<unknown>;
  /** Integers and the Jacobi symbols that they must have, for an element to lie in the group and be no square. */
  symbols(element: bigint): [bigint, number][];
  /** The verdict when the element to half the order is not −1. */
  refute(element: bigint): Decision;
  describe(element: bigint, prime: bigint): string;
}

/** After this many elements have failed, N may be a composite for which all do: each further try looks for a witness. */
const PATIENCE = 8;

/** An element whose order holds each prime as often as the group's does, modulo every factor of N, or else "composite". */
function findGenerator(
  task: Task,
  method: Route,
  group: Group,
  primes: readonly bigint[],
): bigint | Decision {
  const ring = task.ring();
  const identity = ring.load(group.identity);
  for (let element = group.identity + 1n, failures = 0; ; element++) {
    const symbols = group.symbols(element).map(([x, wanted]) => ({ x, wanted, got: jacobi(x, task.value) }));
    const divisor = symbols.find(({ got }) => got === 0);
    const shared = divisor && decideByGcd(task, method, divisor.x);
    if (shared) return shared;
    if (symbols.some(({ got, wanted }) => got !== wanted)) continue;

    const powers = cofactorPowers(group.power, ring.load(element), group.order, primes, task.progress);
    if (task.explain) {
      for (const [index, prime] of primes.entries()) {
        task.explain(`${group.describe(element, prime)} ≡ ${show(ring.store(powers[index]))} (mod N)`);
      }
    }
    if (!ring.equals(powers[0], ring.load(-group.identity)))
      return { ...group.refute(element), miss: BigInt.asUintN(64, ring.store(powers[0])) };
    const differences = powers.map((x) => ring.subtract(x, identity));
    const all = ring.store(differences.reduce((a, b) => ring.multiply(a, b)));
    if (all !== 0n) return decideByGcd(task, method, all) ?? element;
    task.explain?.(`The order of ${element} is too small, so the next is tried.`);
    const composite = ++failures > PATIENCE && decideByStrongTest(task, method, randomBase(task));
    if (composite) return composite;
  }
}

/** A base for the N − 1 side of a proof. N is odd and no square, and `primes` begins with 2. */
export function findWitness(task: Task, method: Route, primes: readonly bigint[]): bigint | Decision {
  const units: Group = {
    order: task.value - 1n,
    identity: 1n,
    power: (x, exponent, progress) => raise(task.ring(), x, exponent, progress),
    symbols: (a) => [[a, -1]],
    refute: (witness) => proven(task.value, method, { kind: 'witness', witness }, [], task.candidate),
    describe: (a, prime) => `${a}^((N−1)/${show(prime)})`,
  };
  return findGenerator(task, method, units, primes);
}

/** A parameter P for the N + 1 side: the trace of an element of norm 1. The same conditions hold. */
export function findParameter(task: Task, method: Route, primes: readonly bigint[]): bigint | Decision {
  const normOne: Group = {
    order: task.value + 1n,
    identity: 2n,
    power: (x, exponent, progress) => lucasTerm(task.ring(), x, exponent, progress),
    symbols: (p) => [
      [p - 2n, 1],
      [p + 2n, -1],
    ],
    refute: (parameter) => proven(task.value, method, { kind: 'lucas-witness', parameter }),
    describe: (p, prime) => `V_((N+1)/${show(prime)})(${p}, 1)`,
  };
  return findGenerator(task, method, normOne, primes);
}
