import { intersectKs, type KSet, kSetOfValues, type Range, subtractKs } from '@prothgrid/shared/regions';
import { baseOfRow } from '../../core/forms.js';
import { groupBy } from '../../core/lists.js';
import { Prisma, type Search } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';
import { droppedKsOf, LOWEST_FIRST, rangeOf, type RegionRow, WITHOUT_BITMAPS } from '../rows/region.js';
import { Cells } from './cells.js';
import { pageOf } from './page.js';
import { readPages } from './pages.js';
import { UNSETTLED } from './states.js';

/**
 * - `waiting`, `sieving`, `testing`: some candidate here may still want a verdict.
 * - `decided`: every candidate has a verdict, or lies past the prime at which its k stopped.
 * - `covered`: every k has a covering set.
 * - `stopped`: every k has a prime at a smaller n.
 * - `dropped`: the operator gave these k up before all their candidates here had verdicts.
 */
export type Standing = 'waiting' | 'sieving' | 'testing' | 'decided' | 'covered' | 'stopped' | 'dropped';

/** A rectangle of a search in which one thing is known. A search's tracts tile it exactly. */
export interface Tract {
  readonly searchId: number;
  readonly regionId: number;
  readonly range: Range;
  readonly standing: Standing;
  /** How many verdicts of its region rest on a sieve file, and on imported results. */
  readonly assumed: number;
  readonly imported: number;
  /** The survivors of its region that want a verdict. Only a region under test knows, and one of its tracts has them all. */
  readonly survivors?: number;
}

/** Some of a region's k, and the n up to which they have verdicts. A Cullen region has no k. */
interface Front {
  readonly ks: KSet;
  readonly through: number;
}

/** A k falls behind its region when it is dropped, and stays there until it is restored and has caught up. */
async function readLaggards(tx: Tx, row: RegionRow): Promise<Front[]> {
  if (row.dropped + row.ready + row.out === 0) return [];
  const cells = new Cells(rangeOf(row));
  const end = (row.doneThrough - row.nFrom + 1) * cells.width;
  if (end === 0 || (row.dropped === 0 && row.cursor >= end)) return [];
  const pages = await readPages(
    tx,
    row.id,
    Prisma.sql`number <= ${pageOf(end - 1)} AND ready + out + dropped > 0`,
  );
  const firstOpen = new Map<number, number>();
  for (const cell of pages.flatMap((page) => page.cellsIn(UNSETTLED)))
    if (cell < end && !firstOpen.has(cell % cells.width)) firstOpen.set(cell % cells.width, cell);
  return Array.from(
    groupBy(firstOpen.values(), (cell) => cells.rowOf(cell)),
    ([n, open]) => ({
      ks: kSetOfValues(
        open.map((cell) => cells.kOf(cell)),
        baseOfRow(row),
      ),
      through: n - 1,
    }),
  );
}

async function partsOf(tx: Tx, row: RegionRow, dropped: KSet): Promise<(readonly [Range, Standing])[]> {
  const whole = rangeOf(row);
  const { stage, doneThrough } = row;
  if (stage === 'covered') return [[whole, 'covered']];
  if (stage === 'skipped') return [[whole, row.dropped > 0 ? 'dropped' : 'stopped']];
  const open = stage === 'done' ? 'dropped' : stage;
  if (whole.family === 'cullen') {
    return [
      [{ ...whole, nTo: doneThrough }, 'decided'],
      [{ ...whole, nFrom: doneThrough + 1 }, open],
    ];
  }
  const laggards = await readLaggards(tx, row);
  const level = laggards.reduce((ks, front) => subtractKs(ks, front.ks), whole.ks);
  return [{ ks: level, through: doneThrough }, ...laggards].flatMap(({ ks, through }) => [
    [{ ...whole, ks, nTo: through }, 'decided'] as const,
    [{ ...whole, ks: subtractKs(ks, dropped), nFrom: through + 1 }, open] as const,
    [{ ...whole, ks: intersectKs(ks, dropped), nFrom: through + 1 }, 'dropped'] as const,
  ]);
}

/**
 * The account of these searches, region by region. With `near`, only of the regions that reach those k.
 * Outside a transaction it may lag a little behind the work, but never runs ahead of it: a cell that has a
 * verdict keeps it.
 */
export async function readTracts(
  tx: Tx,
  searches: readonly Search[],
  near?: { readonly kFrom: bigint; readonly kTo: bigint },
): Promise<Tract[]> {
  const droppedKs = new Map(searches.map((search) => [search.id, droppedKsOf(search)]));
  const regions = await tx.region.findMany({
    where: { searchId: { in: [...droppedKs.keys()] }, kFrom: { lte: near?.kTo }, kTo: { gte: near?.kFrom } },
    orderBy: LOWEST_FIRST,
    omit: WITHOUT_BITMAPS,
  });
  const tracts: Tract[] = [];
  for (const row of regions) {
    const { id: regionId, searchId, assumed, imported } = row;
    let unplaced = row.ready + row.out;
    for (const [range, standing] of await partsOf(tx, row, droppedKs.get(searchId) ?? [])) {
      if (range.nFrom > range.nTo || (range.family === 'proth' && range.ks.length === 0)) continue;
      const survivors = standing === 'testing' ? unplaced : undefined;
      unplaced -= survivors ?? 0;
      tracts.push({ searchId, regionId, range, standing, assumed, imported, survivors });
    }
  }
  return tracts;
}
