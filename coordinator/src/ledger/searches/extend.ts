import { InputError } from '@prothgrid/shared/errors';
import { rangeOfHunt } from '@prothgrid/shared/hunts';
import { countCandidates, formatRange } from '@prothgrid/shared/regions';
import type { Grid } from '../../core/context.js';
import { ConflictError } from '../../core/errors.js';
import type { Search } from '../../generated/client.js';
import { type Extension, widen } from '../../policy/split.js';
import { boundsOf, rangeOf, waitingRegion } from '../rows/region.js';
import { runningAgain } from '../rows/search.js';
import { addWaitingStretches, areasOf } from '../rows/stretch.js';
import { stopAtEarlierPrimes } from './earlier-primes.js';
import { OPEN, steer } from './steer.js';

export function extendSearch(grid: Grid, id: number, extension: Extension): Promise<Search> {
  return steer(grid, id, 'extended', [...OPEN, 'complete'], async ({ tx }, search) => {
    if (search.source !== 'range')
      throw new ConflictError(`Search ${id} came from a file. Add a new search for the further range.`);
    const range = rangeOf(search);
    const { whole, added } = widen(range, extension);
    if (added.length === 0)
      throw new InputError(
        `Search ${id} holds all of that already (${formatRange(range)}). Give a wider range.`,
      );
    if (search.hunt === null)
      await tx.region.createMany({ data: added.map((part) => waitingRegion(id, part)) });
    else {
      rangeOfHunt(search.hunt, whole);
      await addWaitingStretches(tx, id, added.flatMap(areasOf));
    }
    await stopAtEarlierPrimes(tx, { ...search, ...boundsOf(whole) });
    const reopened = search.state === 'complete' ? await runningAgain(tx) : {};
    return {
      data: { ...boundsOf(whole), ...reopened, key: null, candidates: Number(countCandidates(whole)) },
      detail: formatRange(whole),
    };
  });
}
