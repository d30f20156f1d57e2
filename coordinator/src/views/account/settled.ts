import { type Candidate, candidateOf, formOf } from '@prothgrid/shared/numbers';
import {
  type Bitmap,
  countCandidates,
  formatKs,
  intersectKs,
  type KSet,
  kSetOf,
  type Range,
  subtractKs,
} from '@prothgrid/shared/regions';
import { unpackBitmap } from '../../core/bitmaps.js';
import type { Grid } from '../../core/context.js';
import { groupBy } from '../../core/lists.js';
import type { Search } from '../../generated/client.js';
import { readTracts, type Tract } from '../../ledger/account/tracts.js';
import { BOUNDS, rangeOf } from '../../ledger/rows/region.js';
import { mergeSpans } from '../spans.js';
import { readFirstPrimes } from './plots.js';

/** The part of a search in which every candidate has a verdict, or lies past one of the first primes. */
export interface Settled {
  /** In few rectangles, which do not overlap. */
  readonly ranges: readonly Range[];
  /** The same, by the region that holds it. */
  readonly byRegion: ReadonlyMap<number, readonly Range[]>;
  readonly firstPrimes: readonly Candidate[];
}

const ksOf = (range: Range): KSet => (range.family === 'proth' ? range.ks : []);

function isSettled({ standing }: Tract): boolean {
  return standing === 'decided' || standing === 'covered' || standing === 'stopped';
}

function intersect(a: Range, b: Range): Range[] {
  const bounds = { nFrom: Math.max(a.nFrom, b.nFrom), nTo: Math.min(a.nTo, b.nTo) };
  const common =
    a.family === 'cullen' ? { ...a, ...bounds } : { ...a, ...bounds, ks: intersectKs(a.ks, ksOf(b)) };
  return common.nFrom <= common.nTo && countCandidates(common) > 0n ? [common] : [];
}

/** Joins the rectangles that have the same k and touch, and then those that have the same n. */
function join(ranges: readonly Range[]): Range[] {
  const tall = [...groupBy(ranges, (range) => formatKs(ksOf(range))).values()].flatMap((alike) =>
    mergeSpans(alike.map(({ nFrom, nTo }) => ({ from: nFrom, to: nTo }))).flatMap(({ from, to }) =>
      alike.slice(0, 1).map((range) => ({ ...range, nFrom: from, nTo: to })),
    ),
  );
  return [...groupBy(tall, ({ nFrom, nTo }) => `${nFrom} ${nTo}`).values()].flatMap((alike) =>
    alike
      .slice(0, 1)
      .map((range) =>
        range.family === 'cullen' ? range : { ...range, ks: kSetOf(alike.flatMap(ksOf), formOf(range).b) },
      ),
  );
}

/** `part` lies within the search. Doubts are not taken out. */
export async function readSettled(grid: Grid, search: Search, part: Range): Promise<Settled> {
  const tracts = (await readTracts(grid.db, [search])).flatMap((tract) =>
    intersect(tract.range, part).map((range) => ({ ...tract, range })),
  );
  const settled = tracts.filter(isSettled);
  const unfinishedKs = kSetOf(
    tracts.flatMap((tract) => (isSettled(tract) ? [] : ksOf(tract.range))),
    formOf(part).b,
  );
  // The k that are settled all through make one rectangle, however their regions were cut.
  const ranges =
    part.family === 'cullen'
      ? settled.map(({ range }) => range)
      : [
          ...intersect({ ...part, ks: subtractKs(part.ks, unfinishedKs) }, part),
          ...settled.flatMap(({ range }) => intersect(range, { ...part, ks: unfinishedKs })),
        ];
  const regions = [...groupBy(settled, ({ regionId }) => regionId)];
  const firstPrimes = (await readFirstPrimes(grid, [search])).get(search.id) ?? [];
  return {
    ranges: settled.length === 0 ? [] : join(ranges),
    byRegion: new Map(regions.map(([id, its]) => [id, its.map(({ range }) => range)])),
    firstPrimes: firstPrimes.map(({ k, n }) => candidateOf(k, n, formOf(part))),
  };
}

/** The bounds of a region, and the cells that its search's file lists. A region of a range has no such cells. */
export async function readMembers(
  { db }: Grid,
  regionId: number,
): Promise<{ region: Range; members: Bitmap } | undefined> {
  const row = await db.region.findUnique({
    where: { id: regionId },
    select: { ...BOUNDS, members: true },
  });
  return row?.members ? { region: rangeOf(row), members: unpackBitmap(row.members) } : undefined;
}
