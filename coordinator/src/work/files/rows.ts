import { InputError } from '@prothgrid/shared/errors';
import type { ImportRow } from '@prothgrid/shared/formats';
import {
  type Candidate,
  candidateJson,
  formatCandidate,
  formOf,
  greatestN,
  isProperFactor,
  MAX_BASE,
  MAX_K,
} from '@prothgrid/shared/numbers';
import { SMALL_SIEVE_LIMIT } from '@prothgrid/shared/regions';
import { parseRes64 } from '../../ledger/facts/value.js';
import type { StagedRow } from '../../ledger/rechecks/imports.js';

/** What a row of an imported file comes to. */
export type Imported = Candidate &
  (
    | { readonly kind: 'factor'; readonly factor: bigint }
    | { readonly kind: 'composite'; readonly res64: string | undefined }
    | { readonly kind: 'prime'; readonly finder?: string | undefined; readonly date?: string | undefined }
  );

/** Why a row holds nothing that the grid can use, as the report words it. */
export type Unusable = 'not of the form k*b^n+1 or k*b^n-1' | "past the grid's limits" | 'stating no verdict';

function checkedFactor(line: number, candidate: Candidate, factor: bigint): Imported {
  if (!isProperFactor(factor, candidate)) {
    throw new InputError(
      `Line ${line}: ${factor} is not a proper factor of ${formatCandidate(candidate)}. Correct the line or remove it.`,
    );
  }
  // A fact has room for 64 bits. A larger factor leaves a claim like any other.
  return factor >> 64n === 0n
    ? { ...candidate, kind: 'factor', factor }
    : { ...candidate, kind: 'composite', res64: undefined };
}

/** Checks a row. A false factor refuses the whole file. */
export function checkRow(row: ImportRow): Imported | Unusable {
  const { candidate, line } = row;
  if (candidate === undefined) return 'not of the form k*b^n+1 or k*b^n-1';
  if (
    candidate.k > MAX_K ||
    formOf(candidate).b > MAX_BASE ||
    candidate.n > greatestN(candidate) ||
    candidate.n < 1
  )
    return "past the grid's limits";
  if (row.kind === 'factor') return checkedFactor(line, candidate, row.factor);
  if (row.kind === 'prime') return { ...candidate, kind: 'prime', finder: row.finder, date: row.date };
  if (row.factor !== undefined) return checkedFactor(line, candidate, row.factor);
  if (row.verdict === 'none') return 'stating no verdict';
  return row.verdict === 'composite'
    ? { ...candidate, kind: 'composite', res64: row.res64 }
    : { ...candidate, kind: 'prime', finder: row.finder, date: row.date };
}

/** Whether imported composites are tested again, or stand with the grade "imported". */
export type ImportPolicy = 'retest' | 'stand';

/** What the ledger is to store for a row. The small sieve finds its own factors again, so those are left out. */
export function stagedRowsOf(row: Imported, policy: ImportPolicy): StagedRow[] {
  const number = candidateJson(row);
  if (row.kind === 'factor')
    return row.factor > SMALL_SIEVE_LIMIT ? [{ ...number, evidence: 'factor', value: `${row.factor}` }] : [];
  if (row.kind === 'prime') return [{ ...number, claim: 'prime', finder: row.finder, date: row.date }];
  if (policy === 'retest') return [{ ...number, claim: row.res64 ?? 'composite' }];
  return [
    { ...number, evidence: 'imported', value: row.res64 === undefined ? null : `${parseRes64(row.res64)}` },
  ];
}
