import { present } from '../../errors/index.js';
import { jacobi, mod, modPow, product, seededRandom } from '../../math/index.js';
import { CyclotomicRing } from '../../powers/index.js';
import { bigintRing } from '../../ring/index.js';
import { smallPrimesOf } from '../neighbours/factoring.js';

/** An a in Z[ζ_m], by its coefficients of 1, ζ, ζ², …, with (N/a)_m = ζ^index, a primitive root of unity. */
export interface NonResidue {
  readonly coefficients: readonly bigint[];
  readonly norm: bigint;
  readonly index: number;
}

/** Far above the norm of any element that is tried, so that arithmetic modulo this is exact. */
const EXACT = bigintRing(2n ** 509n);

/** The product of the conjugates of a, but for a itself. */
export function cofactorOf<E>(field: CyclotomicRing<E>, m: number, a: readonly E[]): E[] {
  let result = field.load([1n]);
  for (let i = 2; i < m; i++) result = field.multiply(result, field.conjugate(a, i));
  return result;
}

/** The norm of a small element of Z[ζ_m], for an odd prime m. */
export function normOf(m: number, coefficients: readonly bigint[]): bigint {
  const field = new CyclotomicRing(EXACT, m);
  const a = field.load(coefficients);
  return present(field.multiply(a, cofactorOf(field, m, a))[0]);
}

/**
 * Proposition 4.3, for an odd prime m. Let the norm of a be t·q, prime to m and N, where N is an m-th power
 * modulo each prime of t but not modulo the prime q. Then (N/a)_m is the symbol at the one ideal (q, ζ − w)
 * that holds a, and N^((q−1)/m) ≡ w^index (mod q). Nothing if a does not meet these conditions.
 */
export function primitiveSymbol(
  value: bigint,
  m: number,
  coefficients: readonly bigint[],
): NonResidue | undefined {
  const order = BigInt(m);
  const norm = normOf(m, coefficients);
  if (norm % order === 0n) return undefined;
  const { primes, rest } = smallPrimesOf(norm);
  if (rest !== 1n || primes.some((l) => value % l === 0n)) return undefined;
  const characterAt = (l: bigint): bigint => (l % order === 1n ? modPow(value, (l - 1n) / order, l) : 1n);
  const nonPowers = primes.filter((l) => characterAt(l) !== 1n);
  const q = product(nonPowers);
  if (nonPowers.length !== 1 || norm % (q * q) === 0n) return undefined;

  const u = characterAt(q);
  for (let index = 1; index < m; index++) {
    const w = modPow(u, modPow(BigInt(index), order - 2n, order), q);
    const atW = coefficients.reduceRight((sum, coefficient) => mod(sum * w + coefficient, q), 0n);
    if (atW === 0n) return { coefficients, norm, index };
  }
  throw new Error(`No prime ideal above ${q} holds an element whose norm it divides.`);
}

/** Elements with few and small terms have norms that trial division can factor. */
const TERMS = 4;

/** Tries elements without end, the same ones on every run. Yields a non-residue, or nothing for one that is not. */
export function* searchNonResidues(value: bigint, m: number): Generator<NonResidue | undefined, never> {
  const random = seededRandom(BigInt(m));
  for (let attempt = 0n; ; attempt++) {
    if (m === 2) {
      const a = attempt + 2n;
      yield jacobi(a, value) === -1 ? { coefficients: [a], norm: a, index: 1 } : undefined;
      continue;
    }
    const size = 1n + random(1n + attempt / 8n);
    const coefficients = Array.from({ length: m - 1 }, () => 0n);
    for (let term = 0; term < TERMS; term++) {
      coefficients[Number(random(BigInt(m - 1)))] = random(2n * size + 1n) - size;
    }
    yield primitiveSymbol(value, m, coefficients);
  }
}
