import { type Candidate, formCode } from '@prothgrid/shared/numbers';
import type { Range } from '@prothgrid/shared/regions';
import { Prisma } from '../generated/client.js';
import { placeColumns } from './forms.js';

type Element = 'bigint' | 'int' | 'float8' | 'bool' | 'uuid' | 'text' | 'bytea';
type Value = number | bigint | boolean | string | Uint8Array | null | undefined;

function literalOf(value: Value): string {
  if (value === null || value === undefined) return 'NULL';
  if (typeof value === 'string') return `"${value.replace(/["\\]/g, '\\$&')}"`;
  if (typeof value !== 'object') return `${value}`;
  return `"\\\\x${Buffer.from(value.buffer, value.byteOffset, value.length).toString('hex')}"`;
}

/** An array parameter for `unnest` or `ANY`, sent as one literal: Prisma takes far longer over an array. */
export function array(type: Element, values: readonly Value[]): Prisma.Sql {
  return Prisma.sql`${`{${values.map(literalOf).join(',')}}`}::text::${Prisma.raw(type)}[]`;
}

/** The rows as a table for a FROM clause, with the given name and columns. */
export function table<Row>(
  name: string,
  rows: readonly Row[],
  columns: Readonly<Record<string, readonly [type: Element, valueOf: (row: Row) => Value]>>,
): Prisma.Sql {
  const arrays = Object.values(columns).map(([type, valueOf]) => array(type, rows.map(valueOf)));
  return Prisma.sql`unnest(${Prisma.join(arrays)}) AS ${Prisma.raw(`${name}(${Object.keys(columns).join()})`)}`;
}

/** The columns that name a number, for `table`. */
export const NUMBER_COLUMNS = {
  k: ['bigint', ({ k }: Candidate) => k],
  n: ['int', ({ n }: Candidate) => n],
  form: ['int', formCode],
} as const;

/** A table `c(k, n, form)` of the candidates. */
export function candidateTable(candidates: readonly Candidate[]): Prisma.Sql {
  return table('c', candidates, NUMBER_COLUMNS);
}

/** A condition on the columns `k`, `n` and `form`: that the number lies in the range. */
export function inRange(range: Range): Prisma.Sql {
  const { fits, k, n } = placeColumns(range);
  const rows = Prisma.sql`${fits} AND ${n} BETWEEN ${range.nFrom} AND ${range.nTo}`;
  if (range.family === 'cullen') return Prisma.sql`(k <= ${range.nTo} AND ${rows})`;
  const runs = table('run', range.ks, {
    low: ['bigint', ({ from }) => from],
    high: ['bigint', ({ to }) => to],
  });
  return Prisma.sql`(${rows} AND ${k} BETWEEN ${range.ks[0]?.from ?? 1n} AND ${range.ks.at(-1)?.to ?? 0n}
    AND EXISTS (SELECT FROM ${runs} WHERE ${k} BETWEEN low AND high))`;
}
