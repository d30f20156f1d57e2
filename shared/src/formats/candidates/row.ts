import { InputError } from '../../errors/index.js';
import { MAX_BITS, recogniseCandidate } from '../../notation/index.js';
import { type Candidate, candidateOf, formatCandidate, MAX_K } from '../../numbers/index.js';
import { MAX_VALUE_DIGITS } from '../limits.js';

/** One number of a file. */
export type CandidateRow = {
  readonly line: number;
  /** Under a stop rule, the row's value of the variable that the rule names. */
  readonly group?: bigint;
} & (
  | { readonly candidate: Candidate; /** Given where the file spells it otherwise. */ readonly text?: string }
  /** A valid expression of another form, such as a Woodall number. */
  | { readonly candidate: undefined; readonly text: string }
);

/** The number as the file gave it, for `parseNumber` and for messages. */
export function textOf(row: CandidateRow): string {
  return row.candidate === undefined ? row.text : (row.text ?? formatCandidate(row.candidate));
}

/** With k < 2^63, no number up to this n is too large. */
const SAFE_N = BigInt(MAX_BITS - 64);

const LONG_VALUE = 10n ** BigInt(MAX_VALUE_DIGITS);

/** One value can serve every row of a file, and each row spells it out again. */
export function requireShort(values: readonly bigint[]): void {
  if (values.every((value) => value < LONG_VALUE && value > -LONG_VALUE)) return;
  throw new InputError(
    `A value has over ${MAX_VALUE_DIGITS} digits. Give such numbers as a list of expressions.`,
  );
}

/** The row for k·base^n + addend. The usual ones need no parser. */
export function rowOfTerms(k: bigint, base: bigint, n: bigint, addend: bigint, line: number): CandidateRow {
  const usual = base === 2n && k > 0n && k <= MAX_K && n > 0n && n <= SAFE_N;
  if (usual && addend === 1n && (k & 1n) === 1n) return { line, candidate: { k, n: Number(n) } };
  if (!usual) requireShort([k, base, n, addend]);
  const text = `${k}*${base < 0n ? `(${base})` : base}^${n}${addend < 0n ? '' : '+'}${addend}`;
  if (usual && addend === 1n) return { line, candidate: candidateOf(k, Number(n)), text };
  if (usual && addend === -1n && n > 1n && k > 1n) return { line, candidate: undefined, text };
  return parsedRow(text, line);
}

function parsedRow(text: string, line: number): CandidateRow {
  const candidate = recogniseCandidate(text);
  return candidate === undefined ? { line, candidate, text } : { line, candidate, text };
}

export function rowOfExpression(text: string, line: number): CandidateRow {
  const match = /^([1-9]\d{0,18})\*2\^([1-9]\d{0,8})([+-])1$/.exec(text);
  if (match === null) return parsedRow(text, line);
  return rowOfTerms(BigInt(match[1] ?? 0), 2n, BigInt(Number(match[2])), match[3] === '+' ? 1n : -1n, line);
}
