import type { PrimeSort } from '@prothgrid/shared/api';
import { hasProthForm } from '@prothgrid/shared/numbers';
import { z } from 'zod';
import { Prisma } from '../generated/client.js';
import { cursorInt, cursorK, cursorText } from './paging.js';
import type { PrimeScope } from './prime-filter.js';

const { raw } = Prisma;

/** One of the values by which primes are ordered. A cursor holds them, as `shown` gives them in JSON. */
export interface SortKey {
  readonly column: Prisma.Sql;
  readonly type: 'bigint' | 'int' | 'text' | 'float8' | 'timestamptz';
  readonly schema: z.ZodType;
  readonly shown?: Prisma.Sql;
}

/** In base 2, numbers are ordered by size as by their count of bits, and then by their leading bits. */
const BITS_OF_K = `ltrim(p.k::bit(64)::text, '0')`;

const integer = (column: Prisma.Sql): SortKey => ({ column, type: 'int', schema: cursorInt });

const DIGITS = integer(raw('p.digits'));
const BITS = integer(raw(`p.n + length(${BITS_OF_K})`));
const LEADING_BITS: SortKey = { column: raw(BITS_OF_K), type: 'text', schema: cursorText };
const LOGARITHM: SortKey = {
  column: raw('ln(p.k::float8) + p.n * ln(abs(p.form)::float8)'),
  type: 'float8',
  schema: z.number(),
};
const FORM = integer(raw('p.form'));
const FINDER: SortKey = { column: raw('p.finder'), type: 'text', schema: cursorText.nullable() };
const FOUND_AT: SortKey = {
  column: raw('p.found_at'),
  type: 'timestamptz',
  schema: z.iso.datetime().regex(/^(?!0000)/),
  shown: raw(`to_char(p.found_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`),
};

/** Each begins as an index does, unless the base is a perfect power. */
export function sortKeysOf(sort: PrimeSort, scope: PrimeScope): readonly [SortKey, ...SortKey[]] {
  const k: SortKey = {
    column: scope.k,
    type: 'bigint',
    schema: cursorK,
    shown: Prisma.sql`${scope.k}::text`,
  };
  const n = integer(scope.n);
  const isProth = scope.forms !== 'all' && hasProthForm({ form: scope.forms });
  const keys: Record<PrimeSort, [SortKey, ...SortKey[]]> = {
    k: [k, n],
    n: [n, k],
    digits: isProth ? [DIGITS, BITS, LEADING_BITS] : [DIGITS, LOGARITHM, k, n],
    date: [FOUND_AT, n, k],
    finder: [FINDER, k, n],
    cullen: [{ column: scope.cullen, type: 'int', schema: cursorInt.nullable() }, k, n],
  };
  return scope.forms === 'all' ? [...keys[sort], FORM] : keys[sort];
}
