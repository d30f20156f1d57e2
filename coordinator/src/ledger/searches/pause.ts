import { subtractKs } from '@prothgrid/shared/regions';
import type { Grid } from '../../core/context.js';
import { ConflictError } from '../../core/errors.js';
import type { Search } from '../../generated/client.js';
import { droppedKsOf, ksOf } from '../rows/region.js';
import { runningAgain } from '../rows/search.js';
import { OPEN, steer } from './steer.js';

/** No more of its jobs are handed out. Those that workers hold are finished and counted. */
export function pauseSearch(grid: Grid, id: number): Promise<Search> {
  return steer(grid, id, 'paused', OPEN, () => ({ data: { state: 'paused' } }));
}

export function hasNoKLeft(search: Search): boolean {
  return search.ks !== '' && subtractKs(ksOf(search), droppedKsOf(search)).length === 0;
}

export function resumeSearch(grid: Grid, id: number): Promise<Search> {
  return steer(grid, id, 'resumed', OPEN, async (t, search) => {
    if (hasNoKLeft(search))
      throw new ConflictError(`Every k of search ${id} is dropped. Restore one, or cancel the search.`);
    t.jobOffers.push(
      ...(await t.tx.job.findMany({
        where: { searchId: id, offered: true },
        orderBy: { createdTick: 'asc' },
        select: { id: true, kind: true, sizeClass: true, searchId: true },
      })),
    );
    return { data: await runningAgain(t.tx) };
  });
}
