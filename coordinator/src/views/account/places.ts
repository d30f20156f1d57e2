import type { Candidate } from '@prothgrid/shared/numbers';
import { hasCell, positionOf } from '@prothgrid/shared/regions';
import type { Grid } from '../../core/context.js';
import { kindredCodes } from '../../core/forms.js';
import { groupBy } from '../../core/lists.js';
import type { Search } from '../../generated/client.js';
import { rangeOf } from '../../ledger/rows/region.js';
import { placeIn } from '../../ledger/rows/stops.js';
import type { Hold } from '../holds.js';
import { type Plot, readPlots, type Status } from './plots.js';
import { readMembers } from './settled.js';

/** Where one number stands in one search. */
export interface Place {
  readonly search: Search;
  readonly status: Status;
  /** False if the search's sieve file leaves it out. */
  readonly listed: boolean;
}

async function isListed(grid: Grid, regionId: number, candidate: Candidate): Promise<boolean> {
  const listing = await readMembers(grid, regionId);
  return listing === undefined || hasCell(listing.members, Number(positionOf(listing.region, candidate)));
}

/** The places of a number in all the searches that hold it, oldest first. */
export async function readPlaces(grid: Grid, candidate: Candidate, holds: readonly Hold[]): Promise<Place[]> {
  const { n } = candidate;
  const [own, ...powers] = kindredCodes(candidate);
  const around = await grid.db.search.findMany({
    where: {
      OR: [
        { formCode: own, OR: [{ family: 'cullen' }, { nFrom: { lte: n }, nTo: { gte: n } }] },
        { formCode: { in: powers } },
      ],
    },
    orderBy: { id: 'asc' },
  });
  const searches = around.filter((search) => positionOf(rangeOf(search), candidate) !== undefined);
  const plots: Plot[] = [];
  for (const [k, alike] of groupBy(searches, (search) => placeIn(search, candidate).k)) {
    const near = await readPlots(grid, alike, holds, { kFrom: k, kTo: k });
    plots.push(...near.filter(({ range }) => positionOf(range, candidate) !== undefined));
  }
  const places: Place[] = [];
  for (const search of searches) {
    const plot = plots.find(({ searchId }) => searchId === search.id);
    if (plot === undefined) continue;
    const listed = search.source === 'range' || (await isListed(grid, plot.regionId, candidate));
    if (listed || search.source === 'sieve_file') places.push({ search, status: plot.status, listed });
  }
  return places;
}
