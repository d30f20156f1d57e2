import { mod, modPow, splitTwos } from '../math/index.js';
import {
  bitsOf,
  type Form,
  formatUnit,
  formCode,
  type Formed,
  formOf,
  PROTH,
  rootOfBase,
  withForm,
} from './form.js';

/** The number k·b^n + c, where b is no perfect power and does not divide k. Every fact in the grid is keyed by these. */
export interface Candidate extends Formed {
  readonly k: bigint;
  readonly n: number;
}

/** A grid search takes k up to this. */
export const MAX_K = 2n ** 63n - 1n;
/** A grid search takes b^n up to this many bits, and so n up to this in base 2. */
export const MAX_N = 100_000_000;

/** No number of more bits than this is read, decided or certified. */
export const MAX_BITS = 2 ** 27;
/** From this many bits, a second thread speeds one number up by more than it costs. */
export const WIDE_N = 600_000;

/** The greatest n of a grid search. */
export function greatestN(formed: Formed): number {
  return Math.floor(MAX_N / Math.log2(formOf(formed).b));
}

/** k·b^n + c for any k ≥ 1 and any base, in the base's root, with the root's powers in k moved into n. */
export function candidateOf(k: bigint, n: number, { b, c }: Form = PROTH): Candidate {
  const { root, power } = rootOfBase(b);
  const { rest, count } = splitPowers(k, root);
  return { k: rest, n: n * power + count, ...withForm({ b: root, c }) };
}

function splitPowers(k: bigint, root: number): { rest: bigint; count: number } {
  if (root === 2) {
    const { odd, twos } = splitTwos(k);
    return { rest: odd, count: twos };
  }
  const base = BigInt(root);
  let count = 0;
  for (; k !== 0n && k % base === 0n; count++) k /= base;
  return { rest: k, count };
}

/** The inverse of `candidateOf`: the candidate's k and n in this form, whose base may be a power of its own. */
export function writtenIn(form: Form, candidate: Candidate): { k: bigint; n: number } | undefined {
  const { root, power } = rootOfBase(form.b);
  if (formCode(candidate) !== form.c * root) return undefined;
  if (power === 1) return { k: candidate.k, n: candidate.n };
  return { k: candidate.k * BigInt(root ** (candidate.n % power)), n: Math.floor(candidate.n / power) };
}

/** index·b^index + c: a Cullen number, or for c = −1 a Woodall number. */
export function cullenCandidate(index: number, form: Form = PROTH): Candidate {
  return candidateOf(BigInt(index), index, form);
}

/** The index under which a candidate is also index·b^index + c, if it is. b may be a power of its own base. */
export function cullenIndexOf(candidate: Candidate, form: Form = formOf(candidate)): number | undefined {
  const { root, power } = rootOfBase(form.b);
  if (formCode(candidate) !== form.c * root) return undefined;
  for (let moved = 0, index = Number(candidate.k); index <= candidate.n; moved++, index *= root) {
    if (index * power + moved === candidate.n) return index;
  }
  return undefined;
}

/** k·b^n − c, which is two away. */
export function neighbourOf(candidate: Candidate): Candidate {
  const { b, c } = formOf(candidate);
  return { k: candidate.k, n: candidate.n, ...withForm({ b, c: c === 1 ? -1 : 1 }) };
}

export function valueOf(candidate: Candidate): bigint {
  const { k, n } = candidate;
  const { b, c } = formOf(candidate);
  return (b === 2 ? k << BigInt(n) : k * BigInt(b) ** BigInt(n)) + BigInt(c);
}

/** Whether it is k·2^n + 1 with k < 2^n, which Proth's theorem needs. */
export function isProthNumber(candidate: Candidate): boolean {
  return formCode(candidate) === 2 && candidate.k >> BigInt(candidate.n) === 0n;
}

/** The value as k·2^n + 1, if it is a Proth number. */
export function prothFormOf(value: bigint): Candidate | undefined {
  if (value < 3n) return undefined;
  const candidate = candidateOf(value - 1n, 0);
  return isProthNumber(candidate) ? candidate : undefined;
}

/** Up to this many bits a number is written out to count its digits. Logarithms serve for a larger one. */
const WRITTEN_OUT_BITS = 2000;

/** The count of decimal digits. */
export function digitsOf(candidate: Candidate): number {
  const { k, n } = candidate;
  const { b, c } = formOf(candidate);
  if (bitsOf(candidate) <= WRITTEN_OUT_BITS || k > MAX_K) return valueOf(candidate).toString().length;
  if (b === 10) return k === 1n && c === -1 ? n : n + k.toString().length;
  return Math.floor(Math.log10(Number(k)) + n * Math.log10(b)) + 1;
}

/** As the field writes it: `3*2^5+1`. */
export function formatCandidate(candidate: Candidate): string {
  const form = formOf(candidate);
  return `${candidate.k}*${form.b}^${candidate.n}${formatUnit(form)}`;
}

/** Whether p divides the candidate and is neither 1 nor the candidate itself. Costs one small power. */
export function isProperFactor(p: bigint, candidate: Candidate): boolean {
  const { b, c } = formOf(candidate);
  if (p < 2n) return false;
  if ((p + 1n) >> BigInt(candidate.n) !== 0n && p >= valueOf(candidate)) return false;
  return mod(candidate.k * modPow(BigInt(b), BigInt(candidate.n), p) + BigInt(c), p) === 0n;
}

export function isSameCandidate(a: Candidate, b: Candidate): boolean {
  return a.k === b.k && a.n === b.n && formCode(a) === formCode(b);
}
