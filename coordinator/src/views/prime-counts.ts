import { LRUCache } from 'lru-cache';
import type { Grid } from '../core/context.js';
import { array } from '../core/sql.js';
import { Prisma, type Search } from '../generated/client.js';
import { type FormChoice, isChosen } from './form-choice.js';
import { isHeld, isVisible, type Viewer } from './holds.js';
import { isLeastOfItsK } from './prime-filter.js';

const { sql } = Prisma;

/** A count takes time in step with its size. Small ones are always fresh; large ones are kept for a moment. */
const LARGE_COUNT = 2000;
const KEEP_MS = 5000;

type Counts = ReadonlyMap<number, number>;

const recentCounts = new WeakMap<Grid, LRUCache<string, Counts>>();

/** One count for each id. `countOf` is an expression in `counted.id`. */
async function countEach(
  grid: Grid,
  ids: readonly number[],
  countOf: Prisma.Sql,
  stamp = '',
): Promise<Counts> {
  const recent = recentCounts.get(grid) ?? new LRUCache({ max: 1000, ttl: KEEP_MS });
  recentCounts.set(grid, recent);
  const key = `${countOf.text} ${ids.toSorted((a, b) => a - b).join()} ${stamp}`;
  const kept = ids.length === 0 ? new Map<number, number>() : recent.get(key);
  if (kept !== undefined) return kept;
  const rows = await grid.db.$queryRaw<{ id: number; count: number }[]>`
    SELECT id, (${countOf})::int AS count FROM unnest(${array('int', ids)}) AS counted(id)`;
  const counts = new Map(rows.map(({ id, count }) => [id, count]));
  if (rows.reduce((sum, { count }) => sum + count, 0) >= LARGE_COUNT) recent.set(key, counts);
  return counts;
}

/** Held primes are few, so they are counted apart and the rest is a count of an index. */
function lessHidden(viewer: Viewer, condition: Prisma.Sql): Prisma.Sql {
  if (viewer === 'operator') return Prisma.empty;
  return sql`- (SELECT count(*) FROM primes p WHERE ${isHeld('p')} AND ${condition})`;
}

export async function countPrimes(grid: Grid, viewer: Viewer, forms: FormChoice = 'all'): Promise<number> {
  const counts = await countEach(
    grid,
    [0],
    sql`(SELECT count(*) FROM primes p WHERE ${isChosen(forms)}) ${lessHidden(viewer, isChosen(forms))}`,
  );
  return counts.get(0) ?? 0;
}

export async function countHeldPrimes({ db }: Grid): Promise<number> {
  const [row] = await db.$queryRaw<
    { count: number }[]
  >`SELECT count(*)::int FROM primes p WHERE ${isHeld('p')}`;
  return row?.count ?? 0;
}

export function countVolunteersPrimes(grid: Grid, ids: readonly number[], viewer: Viewer): Promise<Counts> {
  const isTheirs = sql`p.volunteer_id = counted.id`;
  return countEach(
    grid,
    ids,
    sql`(SELECT count(*) FROM primes p WHERE ${isTheirs}) ${lessHidden(viewer, isTheirs)}`,
  );
}

export function countSearchesPrimes(
  grid: Grid,
  searches: readonly Search[],
  viewer: Viewer,
): Promise<Counts> {
  const isLinked = sql`p.id IN (SELECT prime_id FROM search_primes WHERE search_id = counted.id)`;
  const countOf = sql`CASE WHEN (SELECT first_prime FROM searches WHERE id = counted.id)
    THEN (SELECT count(*) FROM primes p
      WHERE ${isLinked} AND ${isVisible('p', viewer)} AND ${isLeastOfItsK(sql`counted.id`, viewer)})
    ELSE (SELECT count(*) FROM search_primes WHERE search_id = counted.id)
      ${lessHidden(viewer, sql`EXISTS (SELECT FROM search_primes WHERE search_id = counted.id AND prime_id = p.id)`)}
    END`;
  // With the counters in the key, a search is never shown with fewer primes than its progress accounts for.
  const states = searches.map(({ state, tested, reused }) => `${state} ${tested + reused}`).join();
  return countEach(
    grid,
    searches.map(({ id }) => id),
    countOf,
    states,
  );
}

/** Unstudied primes are few, so this is always fresh. */
export async function countUnstudied(
  { db }: Grid,
  searchIds: readonly number[],
  viewer: Viewer,
): Promise<Counts> {
  const rows = await db.$queryRaw<{ id: number; count: number }[]>`
    SELECT search_id AS id, count(*)::int FROM primes p JOIN search_primes ON prime_id = p.id
    WHERE NOT p.studied AND ${isVisible('p', viewer)} AND search_id = ANY(${array('int', searchIds)}) GROUP BY 1`;
  return new Map(rows.map(({ id, count }) => [id, count]));
}
