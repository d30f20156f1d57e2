/** Forms in the database. A column `form` holds `formCode`: c·b, and so 2 for k·2^n + 1. */
import {
  type Candidate,
  formCode,
  type Formed,
  formOf,
  formOfCode,
  MAX_BASE,
  MAX_K,
  MAX_N,
  rootForm,
  rootOfBase,
  withForm,
} from '@prothgrid/shared/numbers';
import type { Range } from '@prothgrid/shared/regions';
import { Prisma } from '../generated/client.js';

const { sql, raw } = Prisma;

export interface Coded {
  readonly formCode: number;
}

/** A number as a row holds it. */
export interface NumberKey extends Coded {
  readonly k: bigint;
  readonly n: number;
}

export function formedOf(row: Coded): Formed {
  return withForm(formOfCode(row.formCode));
}

/** The b of a row. */
export function baseOfRow(row: Coded): number {
  return Math.abs(row.formCode);
}

/** A row with its form in place of the code. */
export function decoded<Row extends Coded>({ formCode: code, ...row }: Row): Omit<Row, 'formCode'> & Formed {
  return { ...row, ...formedOf({ formCode: code }) };
}

/** The number alone, of a row that says more. */
export function numberOf({ k, n, form }: Candidate): Candidate {
  return { k, n, ...withForm(form) };
}

export function keyOf(candidate: Candidate): NumberKey {
  return { k: candidate.k, n: candidate.n, formCode: formCode(candidate) };
}

/** The codes of all the forms whose ranges may share a number with one of this form. */
export function kindredCodes(formed: Formed): number[] {
  const { b, c } = rootForm(formed);
  const codes: number[] = [];
  for (let base = b; base <= MAX_BASE; base *= b) codes.push(c * base);
  return codes;
}

/** As `bitsOf`, for a column of n beside a column of forms. */
export function bitsIn(n: string, form: string): Prisma.Sql {
  return raw(`(${n} * ln(abs(${form})) / ln(2))`);
}

/** The table whose columns `k`, `n` and `form` are meant: the one in scope, or one by its alias. */
export type Owner = '' | 'p.';

export interface PlaceColumns {
  /** Whether the number has the form at all. The others mean nothing without it. */
  readonly fits: Prisma.Sql;
  readonly k: Prisma.Sql;
  /** For an index, null if it has none. */
  readonly n: Prisma.Sql;
}

/** As `placeOf`: a stored number's k and n, as a range writes them. */
export function placeColumns(range: Pick<Range, 'family' | 'form'>, owner: Owner = ''): PlaceColumns {
  const { root, power } = rootOfBase(formOf(range).b);
  const [k, n] = [`${owner}k`, `${owner}n`];
  const fits = sql`${raw(owner)}form = ${raw(`${formCode({ form: rootForm(range) })}`)}`;
  if (range.family === 'cullen') {
    const most = Math.floor(Math.log(MAX_N) / Math.log(root));
    const index = `${k} * ${root}::float8 ^ moved`;
    const found = `SELECT (${index})::int FROM generate_series(0, ${most}) AS moved WHERE ${index} * ${power} + moved = ${n}`;
    return { fits: sql`${fits} AND ${raw(k)} <= ${raw(n)}`, k: raw('0'), n: raw(`(${found})`) };
  }
  if (power === 1) return { fits, k: raw(k), n: raw(n) };
  const scale = `(${root}::float8 ^ (${n} % ${power}))::bigint`;
  return {
    fits,
    k: raw(`(CASE WHEN ${k} <= ${MAX_K} / ${scale} THEN ${k} * ${scale} END)`),
    n: raw(`(${n} / ${power})`),
  };
}

/**
 * Among the primes of one search, those with the same written k have the same k, and n that differ by a multiple of
 * this. `searchId` and `form` are expressions.
 */
export function stepOfN(searchId: Prisma.Sql, form: string): Prisma.Sql {
  return sql`(SELECT round(ln(abs(own.form)) / ln(abs(${raw(form)})))::int FROM searches own WHERE own.id = ${searchId})`;
}
