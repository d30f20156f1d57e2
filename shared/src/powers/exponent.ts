/** The power by which a grid tests a candidate of each form, and how it is computed from the left. */
import { bitLength } from '../math/index.js';
import { type Candidate, formOf, hasProthForm, valueOf } from '../numbers/index.js';
import type { LaneRing, Modulus } from '../ring/index.js';

/** Every form but k·2^n + 1 takes Fermat's test to this base. */
export const FERMAT_BASE = 3;

export function modulusOfCandidate(candidate: Candidate): Modulus {
  const { b, c } = formOf(candidate);
  return { k: candidate.k, n: candidate.n, c, ...(b !== 2 && { b }) };
}

/** Far above the error of n·log₂ b in doubles, which is below 10^−7 for 2^27 bits. */
const DOUBTFUL = 1e-6;

/** ⌈n·log₂ b⌉. Formats rest on it, so unlike `bitsOf` it is exact, however the platform rounds a logarithm. */
export function exactBitsOf(number: Pick<Candidate, 'n' | 'form'>): number {
  const { b } = formOf(number);
  if (b === 2) return number.n;
  const bits = number.n * Math.log2(b);
  const isSure = Math.abs(bits - Math.round(bits)) > DOUBTFUL;
  return isSure ? Math.ceil(bits) : bitLength(BigInt(b) ** BigInt(number.n) - 1n);
}

/** The squarings of a test that follow a first power by k or less. */
export function spanOf(number: Pick<Candidate, 'n' | 'form'>): number {
  return hasProthForm(number) ? number.n - 1 : exactBitsOf(number);
}

/** Whether all the bits of a test's exponent past k are 0. */
export function isPlainSquaring(number: Pick<Candidate, 'form'>): boolean {
  return formOf(number).b === 2;
}

/**
 * A test's exponent, which is (N − 1)/2 for k·2^n + 1 and k·b^n for the other forms: a `head`, and then `span` bits.
 * Outside base 2 the span may be longer than the number's own, so that numbers in lanes keep in step.
 */
export class Exponent {
  readonly head: bigint;
  readonly #span: number;
  readonly #rest: bigint;

  constructor(candidate: Candidate, span = spanOf(candidate)) {
    const whole = isPlainSquaring(candidate) ? undefined : valueOf(candidate) - BigInt(formOf(candidate).c);
    this.head = whole === undefined ? candidate.k : whole >> BigInt(span);
    this.#rest = BigInt.asUintN(span, whole ?? 0n);
    this.#span = span;
  }

  /** The `count` bits that follow the first `done` of the span. */
  bits(done: number, count: number): bigint {
    return this.#rest === 0n ? 0n : BigInt.asUintN(count, this.#rest >> BigInt(this.#span - done - count));
  }
}

/** 3^(k·b^n) modulo a prime k·b^n + c, which is 3^(1 − c). */
export function powerOfPrime(candidate: Candidate): bigint {
  return BigInt(FERMAT_BASE ** (1 - formOf(candidate).c));
}

/** A test's residue from its power: 3^(N−1) is 3^(k·b^n)/9 where c = −1. N must be prime to 3. */
export function residueOfPower(candidate: Candidate, power: bigint): bigint {
  if (formOf(candidate).c === 1) return power;
  const modulus = valueOf(candidate);
  const nine = powerOfPrime(candidate);
  // Every unit modulo 9 has a sixth power of 1.
  const inverse = (modulus % nine) ** 5n;
  return (power + (((nine - (power % nine)) * inverse) % nine) * modulus) / nine;
}

/** The residue that the test of a prime ends in. */
export function residueOfPrime(candidate: Candidate): bigint {
  return hasProthForm(candidate) ? valueOf(candidate) - 1n : 1n;
}

/** x^(2^count) · base^exponent in each lane, for any counts and exponents. It is quickest where the counts are alike. */
export function advanceLanes<E>(
  ring: LaneRing<E>,
  x: E,
  counts: readonly number[],
  base: number,
  exponents: readonly bigint[],
  into?: E,
): E {
  if (exponents.every((exponent) => exponent === 0n)) return ring.square(x, counts, into);
  const shared = Math.min(...counts);
  const highs = exponents.map((exponent) => exponent >> BigInt(shared));
  let start = ring.square(
    x,
    counts.map((count) => count - shared),
    into,
  );
  if (highs.some((high) => high !== 0n)) {
    const bases = ring.load(counts.map(() => BigInt(base)));
    const factor = ring.power(bases, highs, bases);
    start = ring.multiply(start, factor, start);
    ring.release?.(factor);
  }
  const lows = exponents.map((exponent) => BigInt.asUintN(shared, exponent));
  return ring.advance(start, shared, base, lows, start);
}
