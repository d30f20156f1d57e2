/** A list whose sieve has ended is cut into short stretches, so that cutting a test job never opens megabytes. */
import { present } from '@prothgrid/shared/errors';
import {
  type Area,
  ksOf,
  type Line,
  lineOf,
  packSurvivors,
  type Survivors,
  survivorsOf,
  unpackSurvivors,
} from '@prothgrid/shared/hunts';
import type { Search, Stretch } from '../../generated/client.js';
import { areaOf, type Countable, lineOfList } from '../rows/stretch.js';
import type { Transition } from '../transition.js';

const SURVIVORS_IN_A_STRETCH = 8192;
const STRETCHES_IN_A_STATEMENT = 64;

type Sieved = Area & Pick<Stretch, 'searchId' | 'depth'>;
type NewStretch = Sieved & Countable & Pick<Stretch, 'sieveCut' | 'sieveTarget' | 'list'>;

/** A ready stretch lists its survivors among all its odd k, since k = 1 lies on no line of pairs. */
function lineOfOddKs({ nFrom, kFrom, kTo }: Area): Line {
  return lineOf('divisors', nFrom, kFrom, kTo);
}

export function readyKsOf({ list, ...area }: Area & Pick<Stretch, 'list'>): BigUint64Array {
  const line = lineOfOddKs(area);
  return ksOf(line, unpackSurvivors(present(list), line.cells));
}

/** The row of a stretch with these survivors. With none, it is done. */
export function readyStretchOf(sieved: Sieved, ks: BigUint64Array): NewStretch {
  const { searchId, depth, kFrom } = sieved;
  const row = {
    searchId,
    ...areaOf(sieved),
    depth,
    sieveCut: depth,
    sieveTarget: depth,
    survivors: ks.length,
  };
  if (ks.length === 0) return { ...row, stage: 'done', ground: 'checked', list: null };
  const cells = Array.from(ks, (k) => Number((k - kFrom) / 2n));
  return {
    ...row,
    stage: 'ready',
    list: packSurvivors(survivorsOf(cells, lineOfOddKs(sieved).cells)),
  };
}

/** Puts ready stretches in the place of a locked one that has no job. Returns them, for the counters. */
export async function makeReady(
  t: Transition,
  search: Pick<Search, 'hunt'>,
  stretch: Sieved & Pick<Stretch, 'id'>,
  list: Survivors,
): Promise<Countable[]> {
  const line = lineOfList(search, stretch);
  const count = list.lows.length;
  const made: Countable[] = [];
  const unsaved: NewStretch[] = [];
  await t.tx.stretch.deleteMany({ where: { id: stretch.id } });
  for (let [first, { kFrom }] = [0, stretch]; kFrom <= stretch.kTo; first += SURVIVORS_IN_A_STRETCH) {
    const end = Math.min(count, first + SURVIVORS_IN_A_STRETCH);
    const kTo = end < count ? present(ksOf(line, list, end, end + 1)[0]) - 2n : stretch.kTo;
    const ks = ksOf(line, list, first, end);
    // The pairs (3, 5) and (3, 7) lie on no line.
    const hasThree = kFrom === 1n && line.n === 2;
    const row = readyStretchOf({ ...stretch, kFrom, kTo }, hasThree ? BigUint64Array.from([1n, ...ks]) : ks);
    made.push({ ...areaOf(row), stage: row.stage, survivors: row.survivors });
    if (unsaved.push(row) === STRETCHES_IN_A_STATEMENT || kTo === stretch.kTo)
      await t.tx.stretch.createMany({ data: unsaved.splice(0) });
    kFrom = kTo + 2n;
  }
  t.wake('plan', 'finish');
  return made;
}
