import { bitLength, eachPrime, gcd, powerDividing } from '../../math/index.js';
import { strongTest } from '../../powers/index.js';
import { taskOf, type Task } from '../core/task.js';
import { decideByFixedBases } from '../probable/miller-rabin.js';

/** Work that factoring may still do, in products of one-word numbers. A proof and its lemmas share it. */
export interface Effort {
  remaining: number;
}

/** For a proof that was asked for: some seconds, which find most factors of up to 12 digits. */
export const FULL_EFFORT = 1e7;
/** For `auto`, which has an answer without a proof: under a second. */
export const QUICK_EFFORT = 2e6;

const TRIAL_BOUND = 2 ** 16;
const RHO_BATCH = 128;

/** The cost of one modular product at this size, in the units of `Effort`. */
function productCost(value: bigint): number {
  return Math.max(1, (bitLength(value) / 256) ** 1.7);
}

/** Pollard's rho with Brent's cycle search. Yields after each batch of steps; returns a proper factor. */
function* rho(composite: bigint, effort: Effort): Generator<undefined, bigint | undefined> {
  const batchCost = 2 * RHO_BATCH * productCost(composite);
  for (let increment = 1n; ; increment++) {
    const advance = (x: bigint): bigint => (x * x + increment) % composite;
    let [anchor, walker, factor] = [2n, 2n, 1n];
    for (let batch = 1; factor === 1n; batch++) {
      if (effort.remaining < batchCost) return undefined;
      effort.remaining -= batchCost;
      const start = walker;
      let differences = 1n;
      for (let step = 0; step < RHO_BATCH; step++) {
        walker = advance(walker);
        differences = (differences * (walker - anchor)) % composite;
      }
      factor = gcd(differences, composite);
      if (factor === composite) {
        // The batch caught every factor at once: go through it again, one step at a time.
        for ([walker, factor] = [start, 1n]; factor === 1n; factor = gcd(walker - anchor, composite)) {
          walker = advance(walker);
        }
      }
      if ((batch & (batch - 1)) === 0) anchor = walker;
      yield;
    }
    if (factor !== composite) return factor;
  }
}

/** Exact where fixed bases are a theorem. A larger number that passes still needs its proof. */
function looksPrime({ arithmetic, progress }: Task, value: bigint): boolean {
  const task = taskOf(value, { arithmetic });
  const decision = decideByFixedBases(task);
  return decision ? decision.verdict === 'prime' : strongTest(task.ring(), 3n, progress).passes;
}

/** The prime factors of `value` that trial division finds, and what is left. */
export function smallPrimesOf(value: bigint): { primes: bigint[]; rest: bigint } {
  const primes: bigint[] = [];
  let rest = value;
  for (const small of eachPrime(TRIAL_BOUND)) {
    if (small * small > rest) return { primes: rest === 1n ? primes : [...primes, rest], rest: 1n };
    const p = BigInt(small);
    if (rest % p !== 0n) continue;
    primes.push(p);
    rest /= powerDividing(p, rest);
  }
  return { primes, rest };
}

/**
 * The probable prime factors of what trial division left, cheapest first: by the factors that the user knows,
 * and then by rho while the effort lasts. It yields nothing between batches, so that two searches can take turns.
 */
export function* largePrimesOf(
  task: Task,
  rest: bigint,
  effort: Effort,
): Generator<bigint | undefined, void> {
  const parts = [rest];
  const composites: bigint[] = [];
  const found: bigint[] = [];
  const withoutFound = (part: bigint): bigint => found.reduce((x, p) => x / powerDividing(p, x), part);
  while (parts.length + composites.length > 0) {
    const fresh = parts.length > 0;
    const queued = (fresh ? parts : composites).sort((a, b) => (a < b ? 1 : -1)).pop() ?? 1n;
    const part = withoutFound(queued);
    if (part === 1n) continue;
    if (!fresh && part === queued) {
      const factor = yield* rho(part, effort);
      if (factor !== undefined) parts.push(factor, part / factor);
      continue;
    }
    const divisor = task.factors?.map((known) => gcd(known, part)).find((d) => d !== 1n && d !== part);
    if (divisor !== undefined) parts.push(divisor, part / divisor);
    else if (!looksPrime(task, part)) composites.push(part);
    else {
      found.push(part);
      yield part;
    }
  }
}
