import { present } from '@prothgrid/shared/errors';
import { haveSameForm } from '@prothgrid/shared/numbers';
import { countCandidates, countCells, intersectKs, type Range, subtractKs } from '@prothgrid/shared/regions';
import { unpackBitmap } from '../../core/bitmaps.js';
import { sumOf } from '../../core/lists.js';
import type { Search } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';
import { countedIn, sameCount } from '../account/counters.js';
import { LOWEST_FIRST, rangeOf, type RegionRow, WITHOUT_BITMAPS } from '../rows/region.js';
import { findSearch, holdsDoubts } from '../rows/search.js';
import { checkHunt } from './hunt.js';

function isWithin(part: Range, whole: Range): boolean {
  const hasOwnKs =
    part.family === 'proth' && whole.family === 'proth' && subtractKs(part.ks, whole.ks).length > 0;
  return (
    part.family === whole.family &&
    haveSameForm(part, whole) &&
    !hasOwnKs &&
    part.nFrom >= whole.nFrom &&
    part.nTo <= whole.nTo
  );
}

/** Regions that lie within the range, never overlap, and have as many cells as it has, tile it. */
function* faultsOfTiling(search: Search, rows: readonly RegionRow[]): Generator<string> {
  const whole = rangeOf(search);
  let beside: { row: RegionRow; range: Range }[] = [];
  let cells = 0n;
  for (const row of rows) {
    const range = rangeOf(row);
    cells += countCandidates(range);
    if (!isWithin(range, whole)) yield `region ${row.id} reaches outside it`;
    beside = beside.filter((other) => other.row.nTo >= row.nFrom);
    const other = beside.find(
      (near) =>
        near.row.kFrom <= row.kTo &&
        near.row.kTo >= row.kFrom &&
        (range.family === 'cullen' ||
          near.range.family === 'cullen' ||
          intersectKs(near.range.ks, range.ks).length > 0),
    );
    if (other !== undefined) yield `regions ${other.row.id} and ${row.id} overlap`;
    beside.push({ row, range });
  }
  if (cells !== countCandidates(whole))
    yield `its regions have ${cells} cells, and it has ${countCandidates(whole)}`;
}

async function countUnopened(tx: Tx, search: Search, rows: readonly RegionRow[]): Promise<number> {
  const waiting = rows.filter(({ stage }) => stage === 'waiting');
  if (search.source !== 'list') return sumOf(waiting, (row) => Number(countCandidates(rangeOf(row))));
  let count = 0;
  for (const { id } of waiting) {
    const { members } = await tx.region.findUniqueOrThrow({ where: { id }, select: { members: true } });
    count += countCells(unpackBitmap(present(members)));
  }
  return count;
}

/** Holds a search's counters and state against its regions. The transaction must read from one snapshot. */
export async function checkSearch(tx: Tx, id: number): Promise<string[]> {
  const search = await findSearch(tx, id);
  if (search.hunt !== null) return (await checkHunt(tx, search)).map((fault) => `Search ${id}: ${fault}.`);
  const rows = await tx.region.findMany({
    where: { searchId: id },
    orderBy: LOWEST_FIRST,
    omit: WITHOUT_BITMAPS,
  });
  const faults = search.source === 'list' ? [] : [...faultsOfTiling(search, rows)];
  const open = (await countUnopened(tx, search, rows)) + sumOf(rows, ({ ready, out }) => ready + out);
  const counted = countedIn(search);
  // The first schema forgot how far a cancelled search had come, so some cells may be both counted and open.
  const addsUp = sameCount(search, counted + open, search.candidates);
  if (!addsUp && (search.state !== 'cancelled' || counted + open < search.candidates))
    faults.push(`${counted} candidates are counted and ${open} are open, of ${search.candidates}`);
  for (const [state, counter] of [
    ['dropped', 'droppedCount'],
    ['assumed', 'assumed'],
    ['imported', 'imported'],
  ] as const) {
    const inRegions = sumOf(rows, (row) => row[state]);
    if (!sameCount(search, inRegions, search[counter]))
      faults.push(`it counts ${search[counter]} candidates as ${state}, and its regions ${inRegions}`);
  }
  if (search.state === 'complete' && open > 0) faults.push('it is complete, with candidates still open');
  if (search.state === 'complete' && (await holdsDoubts(tx, rangeOf(search))))
    faults.push('it is complete, with a number in doubt');
  return faults.map((fault) => `Search ${id}: ${fault}.`);
}
