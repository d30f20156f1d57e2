import {
  type Page,
  type Prime,
  type PrimeDetail,
  primePagesEntry,
  type PrimesPage,
  type PrimeFilter,
} from '@prothgrid/shared/api';
import { parseKs } from '@prothgrid/shared/notation';
import {
  type Candidate,
  candidateJson,
  formatCandidate,
  formCode,
  formOfCode,
  greatestN,
} from '@prothgrid/shared/numbers';
import { formatKs } from '@prothgrid/shared/regions';
import { z } from 'zod';
import type { Grid } from '../core/context.js';
import { NotFoundError } from '../core/errors.js';
import { decoded, type NumberKey } from '../core/forms.js';
import { Prisma, type Search } from '../generated/client.js';
import { readFindRules } from '../ledger/facts/rules.js';
import { findSearch } from '../ledger/rows/search.js';
import { areKindred, holdsFor, isHeld, isProvisional, isVisible, type Viewer } from './holds.js';
import { cutPage, type PageQuery, readCursor } from './paging.js';
import { conditionOf, type PrimeScope, readScope, scopeOf, searchCondition } from './prime-filter.js';
import { sortKeysOf } from './prime-order.js';

const { sql, join, raw } = Prisma;

const BATCH_SIZE = 2000;
/** A count of matches stops here, so that it takes a bounded time. */
const MOST_COUNTED = 10_000;

interface Row extends NumberKey {
  readonly cullen: number | null;
  readonly digits: number;
  readonly finder: string | null;
  readonly volunteer_id: number | null;
  readonly found_at: Date;
  readonly held_until: Date | null;
  readonly studied: boolean;
  readonly partly_studied: boolean;
  readonly divides: Prime['divides'];
  readonly twin: boolean;
}

/** Ids are never shown, not even in a cursor: a gap in them would give a held prime away. */
function columnsOf({ cullen }: PrimeScope = scopeOf('all')): Prisma.Sql {
  return sql`p.k, p.n, p.form AS "formCode", ${cullen} AS cullen, p.digits, p.finder, p.volunteer_id, p.found_at, p.studied,
    p.partly_studied, p.divides, p.twin, CASE WHEN ${isHeld('p')} THEN p.public_at END AS held_until`;
}

function primeOf(row: Row): Prime {
  return {
    ...candidateJson(decoded(row)),
    cullen: row.cullen ?? undefined,
    digits: row.digits,
    finder: row.finder ?? undefined,
    volunteerId: row.volunteer_id ?? undefined,
    foundAt: row.found_at.toISOString(),
    heldUntil: row.held_until?.toISOString(),
    studied: row.studied,
    partlyStudied: (row.partly_studied && !row.studied) || undefined,
    divides: row.divides,
    twin: row.twin,
  };
}

export async function listPrimes(
  grid: Grid,
  query: PrimeFilter & PageQuery,
  viewer: Viewer,
): Promise<Page<Prime>> {
  const { sort = query.cullen === true ? 'cullen' : 'k', order = 'asc', limit } = query;
  const scope = await readScope(grid, query);
  const keys = sortKeysOf(sort, scope);
  const tag = `${sort} ${order}`;
  const after = readCursor(
    query.cursor,
    z.tuple([z.literal(tag), ...keys.map(({ schema }) => schema)]),
  )?.slice(1);
  const condition = conditionOf(scope, query, viewer);

  const isPast = (values: readonly unknown[] | undefined, skip: number): Prisma.Sql => {
    if (values === undefined) return sql`TRUE`;
    const used = keys.slice(skip);
    const row = join(used.map(({ type }, at) => sql`${values[at + skip]}::${raw(type)}`));
    return sql`(${join(used.map(({ column }) => column))}) ${raw(order === 'asc' ? '>' : '<')} (${row})`;
  };
  const select = (part: Prisma.Sql, count: number): Promise<(Row & { keys: unknown[] })[]> => grid.db
    .$queryRaw`
    SELECT ${columnsOf(scope)}, json_build_array(${join(keys.map(({ column, shown = column }) => shown))}) AS keys
    FROM primes p WHERE ${condition} AND ${part}
    ORDER BY ${join(keys.map(({ column }) => sql`${column} ${raw(order)}`))} LIMIT ${count}`;

  // Primes that lack the first key come last. They are read apart, so that each part runs along the index.
  const first = keys[0].column;
  const isAmongLast = after?.[0] === null;
  const rows = isAmongLast ? [] : await select(sql`${first} IS NOT NULL AND ${isPast(after, 0)}`, limit + 1);
  if (rows.length <= limit && (sort === 'finder' || (sort === 'cullen' && query.cullen !== true))) {
    const past = isPast(isAmongLast ? after : undefined, 1);
    rows.push(...(await select(sql`${first} IS NULL AND ${past}`, limit + 1 - rows.length)));
  }
  const { items, next } = cutPage(rows, limit, (row) => [tag, ...row.keys]);
  return { items: items.map(primeOf), next };
}

/** Whether a hold may keep back a prime that the filter would pass. */
async function meetsHold(
  grid: Grid,
  { forms, search }: PrimeScope,
  { k, cullen }: PrimeFilter,
  viewer: Viewer,
): Promise<boolean> {
  const holds = await holdsFor(grid, viewer);
  if (holds.length === 0) return false;
  if (search !== undefined) return isProvisional(holds, search);
  if (forms === 'all') return true;
  const formed = { form: forms };
  if (k === undefined && cullen !== true) return holds.some(({ range }) => areKindred(range, formed));
  const ks = k === undefined ? '' : formatKs(parseKs(k, forms));
  return isProvisional(holds, { formCode: formCode(formed), ks, nFrom: 1, nTo: greatestN(formed) });
}

/** How many primes pass the filter, and what may yet be added to them. */
export async function describeMatches(
  grid: Grid,
  filter: PrimeFilter,
  viewer: Viewer,
): Promise<Omit<PrimesPage, 'items' | 'next'>> {
  const count = async (condition: Prisma.Sql): Promise<number> => {
    const [row] = await grid.db.$queryRaw<{ count: number }[]>`
      SELECT count(*)::int FROM (SELECT FROM primes p WHERE ${condition} LIMIT ${MOST_COUNTED + 1}) AS some_primes`;
    return row?.count ?? 0;
  };
  const scope = await readScope(grid, filter);
  const matches = await count(conditionOf(scope, filter, viewer));
  const beforeStudy = conditionOf(scope, { ...filter, twin: false, divisor: false, fermat: false }, viewer);
  return {
    matches: Math.min(matches, MOST_COUNTED),
    moreMatches: matches > MOST_COUNTED,
    unstudied: await count(sql`NOT p.studied AND ${beforeStudy}`),
    provisional: await meetsHold(grid, scope, filter, viewer),
  };
}

/** The primes of a search with the greatest n, and no more of them than a map shows. */
export async function listLargestPrimes(
  { db }: Grid,
  search: Search,
  limit: number,
  viewer: Viewer,
): Promise<(Candidate & { cullen: number | undefined })[]> {
  const { cullen } = scopeOf(formOfCode(search.formCode));
  const rows = await db.$queryRaw<(NumberKey & Pick<Row, 'cullen'>)[]>`
    SELECT p.k, p.n, p.form AS "formCode", ${cullen} AS cullen FROM primes p
    WHERE ${isVisible('p', viewer)} AND ${searchCondition(search, viewer)} AND p.n >= ${search.nFrom}
    ORDER BY p.n DESC, p.k DESC LIMIT ${limit}`;
  return rows.map((row) => ({ ...decoded(row), cullen: row.cullen ?? undefined }));
}

/** The primes that pass the filter, up to its limit if it has one. They are read a batch at a time. */
export async function* eachPrime(
  grid: Grid,
  { limit = Infinity, ...filter }: PrimeFilter & { limit?: number | undefined },
  viewer: Viewer,
): AsyncGenerator<Prime> {
  for (let cursor: string | null = '', left = limit; cursor !== null && left > 0; left -= BATCH_SIZE) {
    const page: Page<Prime> = await listPrimes(
      grid,
      { ...filter, cursor, limit: Math.min(left, BATCH_SIZE) },
      viewer,
    );
    yield* page.items;
    cursor = page.next;
  }
}

/** Every prime of a search, held or not: by k and n, or for a Cullen search by index. */
export async function listSearchPrimes(grid: Grid, id: number): Promise<Prime[]> {
  const search = await findSearch(grid.db, id);
  const primes: Prime[] = [];
  const filter = { search: id, cullen: search.family === 'cullen' };
  for await (const prime of eachPrime(grid, filter, 'operator')) primes.push(prime);
  return primes;
}

export async function findPrime(
  { db }: Grid,
  candidate: Candidate,
  viewer: Viewer,
): Promise<PrimeDetail | undefined> {
  const [row] = await db.$queryRaw<
    (Row & { certificate: unknown; twin_certificate: unknown; searches: number[] } & Pick<
        PrimeDetail,
        'finders'
      >)[]
  >`
    SELECT ${columnsOf()}, p.certificate, p.twin_certificate,
      ARRAY(SELECT search_id FROM search_primes WHERE prime_id = p.id ORDER BY search_id) AS searches,
      (SELECT coalesce(jsonb_agg(jsonb_build_object('volunteerId', v.id, 'name', v.name) ORDER BY v.id), '[]')
        FROM finders f JOIN volunteers v ON v.id = f.volunteer_id WHERE f.prime_id = p.id) AS finders
    FROM primes p WHERE p.k = ${candidate.k} AND p.n = ${candidate.n} AND p.form = ${formCode(candidate)}
      AND ${isVisible('p', viewer)}`;
  if (row === undefined) return undefined;
  const { certificate, twin_certificate, searches, finders } = row;
  const [prime, { study, listedDigits }] = [primeOf(row), await readFindRules(db)];
  return {
    ...prime,
    certificate,
    twinCertificate: twin_certificate ?? undefined,
    searches,
    finders,
    studyIsOff: (!row.studied && (study === 'off' || (study === 'first' && row.partly_studied))) || undefined,
    primePages: primePagesEntry(prime, listedDigits),
  };
}

export async function getPrime(grid: Grid, candidate: Candidate, viewer: Viewer): Promise<PrimeDetail> {
  const prime = await findPrime(grid, candidate, viewer);
  if (prime !== undefined) return prime;
  throw new NotFoundError(
    `${formatCandidate(candidate)} is not among this grid's primes. Look the number up to see what is known.`,
  );
}

export interface News {
  readonly id: number;
  readonly kind: 'prime' | 'divisor' | 'twin';
  /** When it became public. */
  readonly at: Date;
  readonly prime: Prime;
}

/** The public announcements among those that a query of `announcements` selects, newest first. */
export async function readNews({ db }: Grid, announcements: Prisma.Sql, limit: number): Promise<News[]> {
  const rows = await db.$queryRaw<(Row & Omit<News, 'prime'>)[]>`
    SELECT ${columnsOf()}, a.id, a.kind::text, GREATEST(a.at, p.public_at) AS at
    FROM (${announcements}) a JOIN primes p ON p.id = a.prime_id
    WHERE ${isVisible('p', 'public')} ORDER BY GREATEST(a.at, p.public_at) DESC, a.id DESC LIMIT ${limit}`;
  return rows.map((row) => ({ id: row.id, kind: row.kind, at: row.at, prime: primeOf(row) }));
}
