import { describeQuarry } from '@prothgrid/shared/hunts';
import { formatRange, type Range } from '@prothgrid/shared/regions';
import { packBitmap } from '../../core/bitmaps.js';
import type { Grid } from '../../core/context.js';
import { chunksOf } from '../../core/lists.js';
import type { Search } from '../../generated/client.js';
import { audit } from '../rows/audit.js';
import { boundsOf, waitingRegion } from '../rows/region.js';
import { presentShare } from '../rows/search.js';
import { addWaitingStretches, areasOf } from '../rows/stretch.js';
import { transactAlone } from '../transition.js';
import { stopAtEarlierPrimes } from './earlier-primes.js';
import {
  basesOf,
  checkOrder,
  countSelection,
  type SearchOrder,
  type Selection,
  sieveColumns,
} from './order.js';

const REGIONS_IN_A_STATEMENT = 16;

function regionsOf(selection: Selection): { region: Range; members: Uint8Array<ArrayBuffer> | null }[] {
  if (selection.source === 'range') return [{ region: selection.range, members: null }];
  return [
    ...selection.listings.map(({ region, members }) => ({ region, members: packBitmap(members) })),
    ...(selection.beyond ?? []).map((region) => ({ region, members: null })),
  ];
}

/** Starts a search. A range of any size becomes one region, which is cut up only as it is worked. */
export function createSearch(grid: Grid, { selection, ...options }: SearchOrder): Promise<Search> {
  checkOrder({ selection, ...options });
  const { source, range } = selection;
  const { hunt } = options;
  const regions = hunt === undefined ? regionsOf(selection) : [];
  const candidates = countSelection(selection);
  const numbers = source === 'list' ? `${candidates} candidates from a file` : formatRange(range);
  const what = hunt === undefined ? numbers : `${describeQuarry({ ...options, hunt })}, ${numbers}`;
  return transactAlone(grid, async (t) => {
    const { tx } = t;
    const search = await tx.search.create({
      data: {
        ...options,
        ...sieveColumns(options.sieveTo),
        ...boundsOf(range),
        bases: basesOf(options),
        family: range.family,
        source,
        candidates,
        claimedDepth: source === 'range' ? 0n : selection.claimedDepth,
        served: await presentShare(tx),
      },
    });
    for (const some of chunksOf(regions, REGIONS_IN_A_STATEMENT)) {
      await tx.region.createMany({
        data: some.map(({ region, members }) => ({ ...waitingRegion(search.id, region), members })),
      });
    }
    if (hunt !== undefined) await addWaitingStretches(tx, search.id, areasOf(range));
    await stopAtEarlierPrimes(tx, search);
    const detail = `Search ${search.id}: ${what}`;
    await audit(tx, { actor: 'operator', action: 'search.created', searchId: search.id, detail });
    t.lines.push(['info', `Search ${search.id} begins: ${what}`]);
    t.wake('plan');
    return search;
  });
}
