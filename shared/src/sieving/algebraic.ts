import { bitLength, gcd } from '../math/index.js';
import { type Candidate, candidateOf, formatUnit, formOf } from '../numbers/index.js';
import { factorsOfBase, floorRoot } from './powers.js';

/**
 * Why k·b^n + c splits as a polynomial in x = root·b^⌊n/exponent⌋. With r = n mod exponent, either
 * - k·b^r = root^exponent, so the number is x^exponent + c, which x + c divides if the exponent is odd or c = −1; or
 * - the exponent is 4 and k·b^r = 4·root⁴, so it is 4x⁴ + 1 = (2x² − 2x + 1)(2x² + 2x + 1).
 *
 * By Capelli's theorem no other binomial splits.
 */
export interface AlgebraicForm {
  readonly root: bigint;
  readonly exponent: number;
}

export interface AlgebraicFactor extends AlgebraicForm {
  /** A proper factor, such as `3*2^7+1`. */
  readonly expression: string;
}

/** Whether x^exponent + c splits; or for the exponent 4, whether 4x⁴ + c is taken to. */
export function splitsAt(exponent: number, c: 1 | -1): boolean {
  return exponent === (c === 1 ? 4 : 2) || (exponent >= 3 && exponent % 2 === 1);
}

/** Whether the form proves the candidate composite. This is all that a checker needs to trust. */
export function confirmsAlgebraicForm(candidate: Candidate, { root, exponent }: AlgebraicForm): boolean {
  const { k, n } = candidate;
  const { b, c } = formOf(candidate);
  if (root < 1n || n < 1 || !Number.isSafeInteger(exponent) || !splitsAt(exponent, c)) return false;
  const r = n % exponent;
  // A stranger's figures must not make a huge power. No true form is past these bounds: see `greatestExponent`.
  if (r > Math.max(3, bitLength(k) * Math.log2(b))) return false;
  const head = k * BigInt(b) ** BigInt(r);
  if (exponent * (bitLength(root) - 1) >= bitLength(head)) return false;
  if ((exponent === 4 ? 4n : 1n) * root ** BigInt(exponent) !== head) return false;
  // The lesser factor is 1 in 4·1⁴ + 1 and in 2^exponent − 1.
  const x = n < 2 * exponent ? root * BigInt(n < exponent ? 1 : b) : undefined;
  return x === undefined || x > (c === 1 ? 1n : 2n);
}

/** The candidate's form with this exponent, if it has one that gives a proper factor. */
export function algebraicFormAt(candidate: Candidate, exponent: number): AlgebraicForm | undefined {
  const head = candidate.k * BigInt(formOf(candidate).b) ** BigInt(candidate.n % exponent);
  const form = { root: floorRoot(exponent === 4 ? head / 4n : head, exponent), exponent };
  return confirmsAlgebraicForm(candidate, form) ? form : undefined;
}

/** A proper factor that the number has by its form. The number itself is never built. */
export function algebraicFactor(candidate: Candidate): AlgebraicFactor | undefined {
  for (const exponent of possibleExponents(candidate)) {
    const form = algebraicFormAt(candidate, exponent);
    if (form !== undefined) return { ...form, expression: expressionOf(form, candidate) };
  }
  return undefined;
}

/** Those that suit the powers of the base's primes in k·b^n: the primes ascending, and then 4. */
function* possibleExponents(candidate: Candidate): Generator<number> {
  if (candidate.n < 1) return;
  const { b, c } = formOf(candidate);
  let [rest, common] = [candidate.k, 0n];
  for (const { prime, power } of factorsOfBase(b)) {
    let count = candidate.n * power;
    for (; rest % prime === 0n; rest /= prime) count++;
    common = gcd(common, BigInt(count));
  }
  const greatest = rest === 1n ? Infinity : bitLength(rest);
  for (let left = Number(common), trial = 2; left > 1; trial += 1 + (trial % 2)) {
    if (trial * trial > left) trial = left;
    if (trial > greatest) break;
    if (left % trial === 0 && splitsAt(trial, c)) yield trial;
    while (left % trial === 0) left /= trial;
  }
  if (c === 1 && common % 2n === 0n) yield 4;
}

function expressionOf({ root, exponent }: AlgebraicForm, candidate: Candidate): string {
  const form = formOf(candidate);
  const term = (factor: bigint, power: number): string => {
    const { k, n } = candidateOf(factor, power, form);
    return n === 0 ? `${k}` : `${k === 1n ? '' : `${k}*`}${form.b}^${n}`;
  };
  const power = Math.floor(candidate.n / exponent);
  if (exponent !== 4) return `${term(root, power)}${formatUnit(form)}`;
  return `${term(2n * root * root, 2 * power)}+${term(2n * root, power)}+1`;
}
