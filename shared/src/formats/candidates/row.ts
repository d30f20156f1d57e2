import { InputError } from '../../errors/index.js';
import { candidateOfTerms, recogniseTerms, type Terms } from '../../notation/index.js';
import {
  type Candidate,
  type Form,
  formatCandidate,
  formOf,
  MAX_BASE,
  MAX_BITS,
  MAX_K,
  rootOfBase,
  withForm,
} from '../../numbers/index.js';
import { MAX_VALUE_DIGITS } from '../limits.js';

/** One number of a file. */
export type CandidateRow = {
  readonly line: number;
  /** Under a stop rule, the row's value of the variable that the rule names. */
  readonly group?: bigint;
  /** Given where the file writes the candidate in a power of its base. */
  readonly written?: Form;
} & (
  | { readonly candidate: Candidate; /** Given where the file spells it otherwise. */ readonly text?: string }
  /** A valid expression that is no k·b^n ± 1, such as a factorial. */
  | { readonly candidate: undefined; readonly text: string }
);

/** The number as the file gave it, for `parseNumber` and for messages. */
export function textOf(row: CandidateRow): string {
  return row.candidate === undefined ? row.text : (row.text ?? formatCandidate(row.candidate));
}

/** With k < 2^63, no number is too large whose b^n has up to this many bits. */
const SAFE_BITS = MAX_BITS - 64;
const SAFE_N = BigInt(SAFE_BITS);

const LONG_VALUE = 10n ** BigInt(MAX_VALUE_DIGITS);

/** One value can serve every row of a file, and each row spells it out again. */
export function requireShort(values: readonly bigint[]): void {
  if (values.every((value) => value < LONG_VALUE && value > -LONG_VALUE)) return;
  throw new InputError(
    `A value has over ${MAX_VALUE_DIGITS} digits. Give such numbers as a list of expressions.`,
  );
}

function rowOf(terms: Terms, text: string, line: number): CandidateRow {
  const candidate = candidateOfTerms(terms);
  return { line, candidate, text, ...(terms.form.b !== formOf(candidate).b && { written: terms.form }) };
}

/** The row for k·base^n + addend. The usual ones need no parser. */
export function rowOfTerms(k: bigint, base: bigint, n: bigint, addend: bigint, line: number): CandidateRow {
  const isSmall = k > 0n && k <= MAX_K && n > 0n && n <= SAFE_N;
  if (isSmall && base === 2n && addend === 1n && (k & 1n) === 1n)
    return { line, candidate: { k, n: Number(n) } };
  const b = Number(base);
  const usual =
    isSmall &&
    b >= 2 &&
    b <= MAX_BASE &&
    (addend === 1n || addend === -1n) &&
    Number(n) * Math.log2(b) <= SAFE_BITS;
  if (!usual) requireShort([k, base, n, addend]);
  const spell = (): string => `${k}*${base < 0n ? `(${base})` : base}^${n}${addend < 0n ? '' : '+'}${addend}`;
  if (!usual) return parsedRow(spell(), line);
  const form: Form = { b, c: addend === 1n ? 1 : -1 };
  if (k % base !== 0n && rootOfBase(b).power === 1)
    return { line, candidate: { k, n: Number(n), ...withForm(form) } };
  return rowOf({ k, n: Number(n), form }, spell(), line);
}

function parsedRow(text: string, line: number): CandidateRow {
  const terms = recogniseTerms(text);
  return terms === undefined ? { line, candidate: undefined, text } : rowOf(terms, text, line);
}

export function rowOfExpression(text: string, line: number): CandidateRow {
  const [, k, base = '', n, sign] =
    /^([1-9]\d{0,18})\*([1-9]\d{0,6})\^([1-9]\d{0,8})([+-])1$/.exec(text) ?? [];
  if (k === undefined) return parsedRow(text, line);
  return rowOfTerms(
    BigInt(k),
    base === '2' ? 2n : BigInt(base),
    BigInt(Number(n)),
    sign === '+' ? 1n : -1n,
    line,
  );
}

/** The row of a file that gives only k and n. */
export function rowInForm(k: bigint, n: bigint, { b, c }: Form, line: number): CandidateRow {
  return rowOfTerms(k, BigInt(b), n, BigInt(c), line);
}
