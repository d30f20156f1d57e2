/** A list whose sieve has ended is cut into short stretches, so that cutting a test job never opens megabytes. */
import { present } from '@prothgrid/shared/errors';
import { type Area, kAt, packCells, type PackedList, partsOfPacked, stepOf } from '@prothgrid/shared/hunts';
import type { Search, Stretch } from '../../generated/client.js';
import { areaOf, type Countable, lineOfList } from '../rows/stretch.js';
import type { Transition } from '../transition.js';

const STRETCHES_IN_A_STATEMENT = 8;

type Sieved = Area & Pick<Stretch, 'searchId' | 'depth'>;
type NewStretch = Sieved & Countable & Pick<Stretch, 'sieveCut' | 'sieveTarget' | 'list'>;

/** The row of a stretch whose survivors are at these places among its odd k. With none, it is done. */
export function readyStretchOf(sieved: Sieved, cells: readonly number[]): NewStretch {
  const { searchId, depth } = sieved;
  const row = {
    searchId,
    ...areaOf(sieved),
    depth,
    sieveCut: depth,
    sieveTarget: depth,
    survivors: cells.length,
  };
  return cells.length === 0
    ? { ...row, stage: 'done', ground: 'checked', list: null }
    : { ...row, stage: 'ready', list: packCells(cells) };
}

/** One stretch for each part of a list. Each ends with its last survivor, but for the last. */
function* stretchesOf(search: Pick<Search, 'hunt'>, whole: Sieved, list: PackedList): Generator<NewStretch> {
  const line = lineOfList(search, { ...whole, stage: 'sieving' });
  const oddKsInAStep = Number(stepOf(line.hunt) / 2n);
  let [{ kFrom }, left] = [whole, list.count];
  for (const part of left === 0 ? [[]] : partsOfPacked(list.packed, line.cells)) {
    left -= part.length;
    const kTo = left > 0 ? kAt(line, present(part.at(-1))) : whole.kTo;
    const offset = Number((line.firstK - kFrom) / 2n);
    const cells = part.map((cell) => offset + oddKsInAStep * cell);
    // The pairs (3, 5) and (3, 7) lie on no line.
    if (kFrom === 1n && line.n === 2) cells.unshift(0);
    yield readyStretchOf({ ...whole, kFrom, kTo }, cells);
    kFrom = kTo + 2n;
  }
}

/** Puts ready stretches in the place of a locked one that has no job. Returns them, for the counters. */
export async function makeReady(
  t: Transition,
  search: Pick<Search, 'hunt'>,
  stretch: Sieved & Pick<Stretch, 'id'>,
  list: PackedList,
): Promise<Countable[]> {
  const made: Countable[] = [];
  const unsaved: NewStretch[] = [];
  await t.tx.stretch.deleteMany({ where: { id: stretch.id } });
  for (const row of stretchesOf(search, stretch, list)) {
    made.push({ ...areaOf(row), stage: row.stage, survivors: row.survivors });
    if (unsaved.push(row) === STRETCHES_IN_A_STATEMENT || row.kTo === stretch.kTo)
      await t.tx.stretch.createMany({ data: unsaved.splice(0) });
  }
  t.wake('plan', 'finish');
  return made;
}
