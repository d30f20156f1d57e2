import { present } from '../errors/index.js';
import {
  cyclotomicPolynomial,
  mod,
  modInverse,
  modPow,
  multiplicativeOrder,
  powerDividing,
  primesUpTo,
} from '../math/index.js';
import type { Ring } from '../ring/index.js';
import { runLoop } from './journal.js';
import { pieceLength, silent, type Progress } from './progress.js';

/** The primes m for which the generalized Proth test works in Z[ζ_m]. */
export const CYCLOTOMIC_PRIMES = primesUpTo(31);
export const CYCLOTOMIC_MAX_BITS = 2 ** 18;
/** The side condition has one divisor to try for each choice of a root of unity modulo each m^s. */
export const MAX_SIDE_DIVISORS = 10_000;

/** Z_N[ζ] for a root of unity ζ of prime order m. An element is its coefficients of 1, ζ, … ζ^(m−2). */
export class CyclotomicRing<E> {
  readonly #ring: Ring<E>;
  readonly #m: number;

  constructor(ring: Ring<E>, m: number) {
    this.#ring = ring;
    this.#m = m;
  }

  /** The sum of terms coefficient·ζ^exponent, reduced by 1 + ζ + … + ζ^(m−1) = 0. */
  #collect(terms: readonly (readonly [exponent: number, coefficient: E])[]): E[] {
    const ring = this.#ring;
    const sums = Array.from<E | undefined>({ length: this.#m });
    for (const [exponent, term] of terms) {
      const sum = sums[exponent % this.#m];
      sums[exponent % this.#m] = sum === undefined ? term : ring.add(sum, term);
    }
    const top = sums.pop();
    const low = sums.map((sum) => sum ?? ring.load(0n));
    return top === undefined ? low : low.map((sum) => ring.subtract(sum, top));
  }

  load(coefficients: readonly bigint[]): E[] {
    return this.#collect(coefficients.map((coefficient, i) => [i, this.#ring.load(coefficient)]));
  }

  store(a: readonly E[]): bigint[] {
    return a.map((coefficient) => this.#ring.store(coefficient));
  }

  multiply(a: readonly E[], b: readonly E[]): E[] {
    return this.#collect(a.flatMap((x, i) => b.map((y, j) => [i + j, this.#ring.multiply(x, y)] as const)));
  }

  square(a: readonly E[]): E[] {
    const ring = this.#ring;
    const terms: [number, E][] = [];
    for (const [i, x] of a.entries()) {
      const twice = ring.add(x, x);
      terms.push([2 * i, ring.square(x, 1)]);
      for (const [j, y] of a.slice(0, i).entries()) terms.push([i + j, ring.multiply(twice, y)]);
    }
    return this.#collect(terms);
  }

  power(a: readonly E[], exponent: bigint, progress: Progress = silent): E[] {
    const bits = exponent.toString(2);
    const piece = Math.ceil(pieceLength(this.#ring.modulus) / this.#m ** 2);
    const run = (result: E[], from: number, to: number): E[] => {
      for (const bit of bits.slice(from, to))
        result = bit === '1' ? this.multiply(this.square(result), a) : this.square(result);
      return result;
    };
    const inputs = (): bigint[] => [exponent, ...a.map((x) => this.#ring.store(x))];
    const loop = { name: `cyclotomic ${this.#m}`, inputs, steps: bits.length, piece, run };
    return runLoop(this.#ring, { ...loop, start: this.load([1n]) }, progress);
  }

  /** σ_i(a), where σ_i takes ζ to ζ^i. */
  conjugate(a: readonly E[], i: number): E[] {
    return this.#collect(a.map((coefficient, j) => [i * j, coefficient]));
  }

  /** The j with a = ζ^j and 0 < j < m, if a is such a primitive root of unity. */
  primitiveRootIndex(a: readonly E[]): number | undefined {
    for (let j = 1; j < this.#m; j++) {
      const root = this.#collect([[j, this.#ring.load(1n)]]);
      if (root.every((coefficient, i) => this.#ring.equals(coefficient, present(a[i])))) return j;
    }
    return undefined;
  }
}

/** What one prime m adds to a proof. */
export interface CyclotomicPart {
  readonly m: number;
  /** f, the order of N modulo m. */
  readonly order: number;
  /** Φ_f(N), which holds every factor m of N^f − 1. */
  readonly groupOrder: bigint;
  /** The greatest m^s that divides it. */
  readonly power: bigint;
}

/** Nothing if the prime m divides N > 1. */
export function cyclotomicPart(value: bigint, m: number): CyclotomicPart | undefined {
  const order = multiplicativeOrder(value, m);
  if (order === undefined) return undefined;
  const groupOrder = cyclotomicPolynomial(order).reduce((sum, term) => sum * value + BigInt(term), 0n);
  return { m, order, groupOrder, power: powerDividing(BigInt(m), groupOrder) };
}

export function countSideDivisors(parts: readonly { readonly m: number }[]): number {
  return parts.reduce((count, { m }) => count * (m - 1), 1);
}

/** The side condition: a proper factor x of N below ∏m^s with x^(m−1) ≡ 1 modulo each m^s, if there is one. */
export function sideDivisor(value: bigint, parts: readonly CyclotomicPart[]): bigint | undefined {
  let [solutions, modulus] = [[0n], 1n];
  for (const { m, power } of parts) {
    // The one root of unity modulo m^s that is ≡ g (mod m) is g^(m^(s−1)); those of g and m − g are opposite.
    const lift = (g: number): bigint => (g === 1 ? 1n : modPow(BigInt(g), power / BigInt(m), power));
    const half = Array.from({ length: m >> 1 }, (_, index) => lift(index + 1));
    const roots = m === 2 ? half : half.flatMap((root) => [root, power - root]);
    const [inverse, step] = [present(modInverse(modulus, power)), modulus];
    solutions = solutions.flatMap((x) => roots.map((root) => x + step * mod((root - x) * inverse, power)));
    modulus *= power;
  }
  return solutions.find((x) => x > 1n && x < value && value % x === 0n);
}
