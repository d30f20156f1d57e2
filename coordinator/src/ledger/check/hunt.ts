import { present } from '@prothgrid/shared/errors';
import { type Area, partsOfPacked, sizeOfArea } from '@prothgrid/shared/hunts';
import { sumOf } from '../../core/lists.js';
import type { Search } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';
import { sameCount } from '../account/counters.js';
import { rangeOf } from '../rows/region.js';
import {
  areasOf,
  countsOf,
  lineOfList,
  LOWEST_STRETCH,
  type StretchRow,
  WITHOUT_LIST,
} from '../rows/stretch.js';

const holds = (whole: Area, part: Area): boolean =>
  whole.kFrom <= part.kFrom && part.kTo <= whole.kTo && whole.nFrom <= part.nFrom && part.nTo <= whole.nTo;

/** Stretches that lie within the hunt, never overlap, and have as many k as it has, tile it. They come lowest first. */
function* faultsOfTiling(search: Search, rows: readonly StretchRow[]): Generator<string> {
  const areas = areasOf(rangeOf(search));
  let [taller, previous]: [StretchRow[], StretchRow | undefined] = [[], undefined];
  for (const row of rows) {
    if (!areas.some((area) => holds(area, row))) yield `stretch ${row.id} reaches outside it`;
    taller = taller.filter(({ nTo }) => nTo >= row.nFrom);
    const near = previous?.nFrom === row.nFrom ? [previous, ...taller] : taller;
    const other = near.find(({ kFrom, kTo }) => kFrom <= row.kTo && kTo >= row.kFrom);
    if (other !== undefined) yield `stretches ${other.id} and ${row.id} overlap`;
    if (row.nTo > row.nFrom) taller.push(row);
    previous = row;
  }
  const size = sumOf(rows, sizeOfArea);
  if (!sameCount(search, size, search.candidates))
    yield `its stretches have ${size} candidates, and it has ${search.candidates}`;
}

async function hasItsList(tx: Tx, search: Search, { id }: StretchRow): Promise<boolean> {
  const row = await tx.stretch.findUniqueOrThrow({ where: { id } });
  try {
    let listed = 0;
    for (const part of partsOfPacked(present(row.list), lineOfList(search, row).cells)) listed += part.length;
    return listed === row.survivors;
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
}

/** Holds a hunt's counters and state against its stretches. The transaction must read from one snapshot. */
export async function checkHunt(tx: Tx, search: Search): Promise<string[]> {
  const rows = await tx.stretch.findMany({
    where: { searchId: search.id },
    orderBy: LOWEST_STRETCH,
    omit: WITHOUT_LIST,
  });
  const faults = [...faultsOfTiling(search, rows)];
  const counts = countsOf(rows);
  for (const counter of ['sieved', 'tested', 'sampled'] as const) {
    if (!sameCount(search, counts[counter], search[counter]))
      faults.push(
        `it counts ${search[counter]} candidates as ${counter}, and its stretches ${counts[counter]}`,
      );
  }
  for (const row of rows.filter(({ stage }) => stage === 'sieving' || stage === 'ready'))
    if (!(await hasItsList(tx, search, row)))
      faults.push(`the list of stretch ${row.id} is not the one that it counts`);
  if (search.state === 'complete' && rows.some(({ stage }) => stage !== 'done'))
    faults.push('it is complete, with candidates still open');
  return faults;
}
