/** What hunts have been through. None of it says anything of the other primes there, so no view of those reads it. */
import type { Hunted, MapMark, Page } from '@prothgrid/shared/api';
import { present } from '@prothgrid/shared/errors';
import type { Area, Hunt } from '@prothgrid/shared/hunts';
import { z } from 'zod';
import type { Grid } from '../core/context.js';
import { array } from '../core/sql.js';
import { type JobKind, Prisma, type Search } from '../generated/client.js';
import { findSearch } from '../ledger/rows/search.js';
import { holdsFor, isProvisional, type Viewer } from './holds.js';
import { cursorInt, cursorK, cutPage, type PageQuery, readCursor } from './paging.js';

export type HuntMark = Extract<MapMark, 'waiting' | 'sieving' | 'testing' | 'sampled' | 'hunted'>;

/** The API keeps the two kinds of job that old programs know, and names the hunt beside them. */
export const SHOWN_KIND = {
  sieve: 'sieve',
  pairs: 'sieve',
  test: 'test',
  divisors: 'test',
} as const satisfies Record<JobKind, string>;

/** A rectangle of a hunt with one mark. */
export interface Ground extends Area {
  readonly searchId: number;
  readonly mark: HuntMark;
}

/** Stretches with one mark, joined along k and then along n. A hunt may have millions, and they are mostly alike. */
function groundsOf(searchIds: readonly number[]): Prisma.Sql {
  return Prisma.sql`
    WITH marked AS (
      SELECT search_id, k_from, k_to, n_from, n_to, CASE
        WHEN ground = 'sampled' THEN 'sampled' WHEN stage = 'done' THEN 'hunted'
        WHEN block_cells IS NOT NULL THEN 'sieving' WHEN stage IN ('ready', 'out') THEN 'testing' ELSE stage::text END AS mark
      FROM stretches WHERE search_id = ANY(${array('int', searchIds)})
    ), wide AS (
      SELECT search_id, mark, min(k_from) AS k_from, max(k_to) AS k_to, n_from, n_to FROM (
        SELECT *, k_to - sum(k_to::numeric - k_from + 2) OVER (PARTITION BY search_id, mark, n_from, n_to ORDER BY k_from) AS island
        FROM marked) AS placed
      GROUP BY search_id, mark, n_from, n_to, island
    )
    SELECT search_id AS "searchId", mark, k_from AS "kFrom", k_to AS "kTo", min(n_from) AS "nFrom", max(n_to) AS "nTo" FROM (
      SELECT *, n_to - sum(n_to - n_from + 1) OVER (PARTITION BY search_id, mark, k_from, k_to ORDER BY n_from) AS island
      FROM wide) AS placed
    GROUP BY search_id, mark, k_from, k_to, island`;
}

/** The rectangles that tile a hunt. */
export function readGrounds({ db }: Grid, searchId: number): Promise<Ground[]> {
  return db.$queryRaw(groundsOf([searchId]));
}

export function huntFields({ hunt, bases }: Pick<Search, 'hunt' | 'bases'>): {
  hunt: Hunt | undefined;
  bases: number[] | undefined;
} {
  return { hunt: hunt ?? undefined, bases: bases.length > 0 ? bases : undefined };
}

/** By hunt, n and k. */
export async function listHunted(
  grid: Grid,
  query: PageQuery & { search?: number | undefined; hunt?: Hunt | undefined },
  viewer: Viewer,
): Promise<Page<Hunted>> {
  const id = query.search === undefined ? undefined : (await findSearch(grid.db, query.search)).id;
  const [searchId, nFrom, kFrom] = readCursor(query.cursor, z.tuple([cursorInt, cursorInt, cursorK])) ?? [
    0,
    0,
    0n,
  ];
  const where = { id: { equals: id, gte: searchId }, hunt: query.hunt ?? { not: null } };
  const searches = new Map((await grid.db.search.findMany({ where })).map((search) => [search.id, search]));
  const grounds = await grid.db.$queryRaw<Ground[]>`
    SELECT * FROM (${groundsOf([...searches.keys()])}) AS grounds
    WHERE mark IN ('sampled', 'hunted') AND ("searchId", "nFrom", "kFrom") > (${searchId}::int, ${nFrom}::int, ${kFrom}::bigint)
    ORDER BY "searchId", "nFrom", "kFrom" LIMIT ${query.limit + 1}`;
  const holds = await holdsFor(grid, viewer);
  const { items, next } = cutPage(grounds, query.limit, (last) => [
    last.searchId,
    last.nFrom,
    `${last.kFrom}`,
  ]);
  return {
    items: items.map(({ mark, ...ground }) => {
      const search = present(searches.get(ground.searchId));
      return {
        ...ground,
        ...huntFields(search),
        hunt: present(search.hunt),
        kFrom: `${ground.kFrom}`,
        kTo: `${ground.kTo}`,
        grade: mark === 'sampled' ? 'sampled' : 'verified',
        provisional: isProvisional(holds, search),
      };
    }),
    next,
  };
}

/** The least depth of the stretches in hand; or else that of the last that is done. */
export async function readHuntDepths(
  { db }: Grid,
  searchId: number,
): Promise<{ depth: bigint; target: bigint }> {
  const select = { depth: true, sieveTarget: true } as const;
  const row =
    (await db.stretch.findFirst({
      where: { searchId, stage: { in: ['sieving', 'ready', 'out'] } },
      orderBy: { depth: 'asc' },
      select,
    })) ??
    (await db.stretch.findFirst({
      where: { searchId, stage: 'done' },
      orderBy: [{ nFrom: 'desc' }, { kFrom: 'desc' }],
      select,
    }));
  return { depth: row?.depth ?? 0n, target: row?.sieveTarget ?? 0n };
}
