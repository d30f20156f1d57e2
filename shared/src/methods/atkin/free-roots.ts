import { jacobi, modInverse } from '../../math/index.js';
import { lucasPair, raise, silent, type Progress } from '../../powers/index.js';
import type { Ring } from '../../ring/index.js';

/** If N is prime, root² ≡ radicand (mod N). */
export interface FreeRoot {
  readonly radicand: bigint;
  readonly root: bigint;
  /** Where it came from, for `explain`. */
  readonly source: string;
}

/** The root of a residue by one power, for N ≡ 3 (mod 4) or N ≡ 5 (mod 8). The latter gives √−1 as well. */
export function powerRoots<E>(ring: Ring<E>, radicand: bigint, progress: Progress = silent): FreeRoot[] {
  const { modulus } = ring;
  const a = ring.load(radicand);
  if (modulus % 4n === 3n) {
    const root = ring.store(raise(ring, a, (modulus + 1n) / 4n, progress));
    return [{ radicand, root, source: 'its power (N+1)/4' }];
  }
  if (modulus % 8n !== 5n || radicand % modulus === 0n) return [];
  const twice = ring.add(a, a);
  const xi = raise(ring, twice, (modulus - 5n) / 8n, progress);
  const i = ring.multiply(ring.square(xi, 1), twice);
  const root = ring.multiply(ring.multiply(xi, a), ring.subtract(i, ring.load(1n)));
  return [
    { radicand, root: ring.store(root), source: 'ξ·a·(i − 1), with ξ = (2a)^((N−5)/8)' },
    { radicand: -1n, root: ring.store(i), source: 'i = (2a)^((N−1)/4)' },
  ];
}

/** Σ (j | q)·x_j over 0 < j ≤ last, for a sequence with x_(j+1) = next(x_j, x_(j−1)). */
function signedSum<E>(
  ring: Ring<E>,
  q: bigint,
  last: bigint,
  start: [E, E],
  next: (x: E, before: E) => E,
): bigint {
  let [before, term] = start;
  let sum = ring.load(0n);
  for (let j = 1n; j <= last; j++) {
    sum = jacobi(j, q) === 1 ? ring.add(sum, term) : ring.subtract(sum, term);
    [before, term] = [term, next(term, before)];
  }
  return ring.store(sum);
}

/** √±q, as the difference of the two Gaussian periods of a root of unity of odd prime order q. */
export function periodRoot<E>(ring: Ring<E>, q: bigint, rootOfUnity: E): FreeRoot {
  const root = signedSum(ring, q, q - 1n, [ring.load(1n), rootOfUnity], (x) => ring.multiply(x, rootOfUnity));
  return { radicand: q % 4n === 1n ? q : -q, root, source: `the periods of a root of unity of order ${q}` };
}

// Below, S_j = α^j + α^−j for a root α of X² − A·X + 1, where A − 2 is a residue and A + 2 is not, so that
// α^((N+1)/2) = −1.

/** √−2 for N ≡ 3 (mod 8), from √−2·S_((N+5)/8) = √(A−2) − √(−A−2), where the two roots multiply to S_((N+5)/4). */
function rootOfMinusTwo<E>(ring: Ring<E>, parameter: bigint, eighth: E, quarter: E): FreeRoot[] {
  const first = raise(ring, ring.load(parameter - 2n), (ring.modulus + 1n) / 4n);
  const inverse = modInverse(ring.store(ring.multiply(first, eighth)), ring.modulus);
  if (inverse === undefined) return [];
  const root = ring.multiply(ring.subtract(ring.load(parameter - 2n), quarter), ring.load(inverse));
  return [{ radicand: -2n, root: ring.store(root), source: '(√(A−2) − √(−A−2))/S_((N+5)/8)' }];
}

/** The roots that lie on the way to S_((N+1)/2). */
export function lucasRoots<E>(ring: Ring<E>, parameter: bigint, progress: Progress = silent): FreeRoot[] {
  const { modulus } = ring;
  const trace = ring.load(parameter);
  if (modulus % 4n === 1n) {
    const [root] = lucasPair(ring, trace, (modulus - 1n) / 4n, progress);
    return [{ radicand: 2n - parameter, root: ring.store(root), source: 'S_((N−1)/4)' }];
  }
  const [low, high] = lucasPair(ring, trace, (modulus + 1n) / 8n, progress);
  const sevenModEight = modulus % 8n === 7n;
  const quarter = sevenModEight
    ? ring.subtract(ring.multiply(low, high), trace)
    : ring.subtract(ring.square(high, 1), ring.load(2n));
  return [
    { radicand: 4n - parameter ** 2n, root: ring.store(quarter), source: 'S_((N+5)/4)' },
    ...(sevenModEight
      ? [{ radicand: 2n, root: ring.store(low), source: 'S_((N+1)/8)' }]
      : rootOfMinusTwo(ring, parameter, high, quarter)),
  ];
}

/**
 * The periods of θ = α^((N+1)/q), for an odd prime q that divides N + 1; nothing if θ = 1. For q ≡ 1 (mod 4)
 * they give √q. Otherwise they lie in the quadratic field, and times α − 1/α they give √(−q·(A² − 4)).
 */
export function lucasPeriodRoots<E>(
  ring: Ring<E>,
  parameter: bigint,
  q: bigint,
  progress: Progress = silent,
): FreeRoot[] {
  const [trace, two] = [ring.load(parameter), ring.load(2n)];
  const [term, following] = lucasPair(ring, trace, (ring.modulus + 1n) / q, progress);
  if (ring.equals(term, two)) return [];
  const next = (x: E, before: E): E => ring.subtract(ring.multiply(x, term), before);
  const source = `the periods of α^((N+1)/${q})`;
  if (q % 4n === 1n) return [{ radicand: q, root: signedSum(ring, q, q / 2n, [two, term], next), source }];
  // (α − 1/α)·(θ − 1/θ) is S_(M+1) − S_(M−1), with M = (N+1)/q.
  const difference = ring.subtract(ring.add(following, following), ring.multiply(trace, term));
  const root = signedSum(ring, q, q / 2n, [ring.load(0n), difference], next);
  return [{ radicand: -q * (parameter ** 2n - 4n), root, source }];
}
