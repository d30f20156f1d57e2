import type { Page, Stop } from '@prothgrid/shared/api';
import { present } from '@prothgrid/shared/errors';
import { formOfCode } from '@prothgrid/shared/numbers';
import type { Grid } from '../core/context.js';
import { placeColumns } from '../core/forms.js';
import { Prisma } from '../generated/client.js';
import { findSearch } from '../ledger/rows/search.js';
import { readLines } from './account/index.js';
import { coverKs, readCoveringSearches } from './coverage.js';
import { holdsFor, isProvisional, isVisible, type Viewer } from './holds.js';
import { cursorK, cutPage, type PageQuery, readCursor } from './paging.js';
import { subtractSpans } from './spans.js';

interface Row {
  readonly k: bigint;
  readonly n: number | null;
  readonly covering: Stop['covering'] | null;
  /** The least n of any prime of this k on record, whichever search or file it came from. */
  readonly leastKnown: number | null;
}

/** The first prime is read from the primes that the viewer may see, since a row of `stops` may name a held one. */
export async function listStops(
  grid: Grid,
  id: number,
  query: PageQuery,
  viewer: Viewer,
): Promise<Page<Stop>> {
  const search = await findSearch(grid.db, id);
  const holds = await holdsFor(grid, viewer);
  const form = formOfCode(search.formCode);
  const place = placeColumns({ family: 'proth', form }, 'p.');
  const isItsOwn = Prisma.sql`${place.fits} AND ${place.k} = s.k AND ${place.n} >= 1 AND ${isVisible('p', viewer)}`;
  const rows = await grid.db.$queryRaw<Row[]>`
    SELECT s.k, first.n, s.covering, (SELECT min(${place.n}) FROM primes p WHERE ${isItsOwn}) AS "leastKnown"
    FROM stops s, LATERAL (
      SELECT min(${place.n}) AS n FROM primes p JOIN search_primes link ON link.prime_id = p.id
      WHERE link.search_id = s.search_id AND ${isItsOwn}) AS first
    WHERE s.search_id = ${id} AND s.k > ${readCursor(query.cursor, cursorK) ?? 0n}
      AND (first.n IS NOT NULL OR s.covering IS NOT NULL)
    ORDER BY s.k LIMIT ${query.limit + 1}`;
  const { items, next } = cutPage(rows, query.limit, ({ k }) => `${k}`);
  const ks = search.firstPrime ? items.map(({ k }) => k) : [];
  const everywhere = await coverKs(
    grid,
    ks.length > 0 ? await readCoveringSearches(grid, 'proth', form) : [],
    holds,
    ks,
    form,
  );
  const here = await readLines(grid, [search], holds, ks);
  const isHeld = isProvisional(holds, search);

  function rank(
    n: number,
    leastKnown: number,
    at: number,
  ): Pick<Stop, 'least' | 'leastInSearch' | 'smaller'> {
    const unverified = subtractSpans([{ from: search.nFrom, to: n - 1 }], here[at]?.verified ?? []);
    return {
      least: !isHeld && leastKnown === n && (everywhere[at]?.verifiedThrough ?? 0) >= n - 1,
      leastInSearch: !isHeld && n >= search.nFrom && unverified.length === 0,
      smaller: leastKnown < n ? leastKnown : undefined,
    };
  }
  return {
    items: items.map(({ k, n, covering, leastKnown }, at) => ({
      k: `${k}`,
      ...(n !== null && { n, ...rank(n, present(leastKnown), at) }),
      covering: covering ?? undefined,
    })),
    next,
  };
}
