import type { PrimeFilter } from '@prothgrid/shared/api';
import { parseKs, parseKSpans, parsePeriod, parseSpan } from '@prothgrid/shared/notation';
import { formOfCode, PROTH, rootOfBase } from '@prothgrid/shared/numbers';
import type { Grid } from '../core/context.js';
import { placeColumns, stepOfN } from '../core/forms.js';
import { Prisma, type Search } from '../generated/client.js';
import { findSearch } from '../ledger/rows/search.js';
import { kAmong, nameHolds } from './conditions.js';
import { readField } from './fields.js';
import { chosenForms, type FormChoice, isChosen } from './form-choice.js';
import { isVisible, type Viewer } from './holds.js';

const { sql, join, raw } = Prisma;

/** The forms that a filter asks for, and the k, n and index of a row of `primes p` in its base. */
export interface PrimeScope {
  readonly forms: FormChoice;
  readonly search?: Search | undefined;
  readonly k: Prisma.Sql;
  readonly n: Prisma.Sql;
  readonly cullen: Prisma.Sql;
}

export function scopeOf(forms: FormChoice, search?: Search): PrimeScope {
  const form = forms === 'all' ? PROTH : forms;
  const { k, n } = placeColumns({ family: 'proth', form }, 'p.');
  const isPower = rootOfBase(form.b).power > 1;
  return {
    forms,
    search,
    k,
    n,
    cullen: isPower ? placeColumns({ family: 'cullen', form }, 'p.').n : raw('p.cullen'),
  };
}

/** A search names its own form. */
export async function readScope({ db }: Grid, filter: PrimeFilter): Promise<PrimeScope> {
  const search = filter.search === undefined ? undefined : await findSearch(db, filter.search);
  const isOwn = search !== undefined && (filter.form ?? 'all') === 'all';
  return scopeOf(isOwn ? formOfCode(search.formCode) : chosenForms(filter.form), search);
}

function within(column: Prisma.Sql, { from, to }: { from: number; to: number }): Prisma.Sql {
  return sql`${column} BETWEEN ${from} AND ${to}`;
}

/** Results come out of order, so a search for first primes may have met larger ones on its way. */
export function isLeastOfItsK(searchId: Prisma.Sql, viewer: Viewer): Prisma.Sql {
  return sql`NOT EXISTS (SELECT FROM primes smaller JOIN search_primes link ON link.prime_id = smaller.id
    WHERE link.search_id = ${searchId} AND smaller.k = p.k AND smaller.n < p.n
      AND (p.n - smaller.n) % ${stepOfN(searchId, 'p.form')} = 0 AND ${isVisible('smaller', viewer)})`;
}

export function searchCondition({ id, firstPrime }: Search, viewer: Viewer): Prisma.Sql {
  const isLinked = sql`p.id IN (SELECT prime_id FROM search_primes WHERE search_id = ${id})`;
  return firstPrime ? sql`${isLinked} AND ${isLeastOfItsK(sql`${id}`, viewer)}` : isLinked;
}

export function conditionOf(scope: PrimeScope, filter: PrimeFilter, viewer: Viewer): Prisma.Sql {
  const { forms, search } = scope;
  const { k, n, cullen, digits, finder, volunteer, since, until, twin, divisor, fermat } = filter;
  const parts = [isVisible('p', viewer), isChosen(forms), sql`${scope.k} IS NOT NULL`];
  const condition = (field: string, text: string | undefined, read: (text: string) => Prisma.Sql): unknown =>
    parts.push(readField(field, text, read) ?? sql`TRUE`);
  condition('k', k, (text) => kAmong(scope.k, forms === 'all' ? parseKSpans(text) : parseKs(text, forms)));
  condition('n', n, (text) => within(cullen === true ? scope.cullen : scope.n, parseSpan(text, 'n')));
  if (cullen === true) parts.push(sql`${scope.cullen} IS NOT NULL`);
  condition('digits', digits, (text) => within(raw('p.digits'), parseSpan(text, 'digits')));
  if (finder !== undefined) parts.push(nameHolds('p.finder', finder));
  if (volunteer !== undefined) parts.push(sql`p.volunteer_id = ${volunteer}`);
  // Half a millisecond early, since a double holds no whole count of them exactly.
  const moment = (milliseconds: number): Prisma.Sql =>
    sql`to_timestamp(${(milliseconds - 0.5) / 1000}::float8)`;
  condition('since', since, (text) => sql`p.found_at >= ${moment(parsePeriod(text).from)}`);
  condition('until', until, (text) => sql`p.found_at < ${moment(parsePeriod(text).to)}`);
  if (fermat === true) parts.push(sql`p.divides @> '[{"a": 2, "b": 1}]'`);
  if (twin === true) parts.push(sql`p.twin`);
  if (divisor === true) parts.push(sql`p.divides <> '[]'`);
  if (search !== undefined) parts.push(searchCondition(search, viewer));
  return join(parts, ' AND ');
}
