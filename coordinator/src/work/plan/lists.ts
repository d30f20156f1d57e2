import { present } from '@prothgrid/shared/errors';
import type { Grid } from '../../core/context.js';
import { collectEarly } from '../../core/memory.js';
import { claimList, openList, renewListClaim } from '../../ledger/hunts/lists.js';
import { lineOfList } from '../../ledger/rows/stretch.js';
import { ownDepthOfList, targetOfList } from '../../policy/hunt-plan.js';
import { whileClaimed } from '../claims.js';
import type { Wish } from './turn.js';

/** Makes the next list of a hunt for pairs. That is the operator's own work, since a stranger's list could hide a pair. */
export async function openNextList(
  grid: Grid,
  { searchId, strength: { speed } }: Wish,
  signal: AbortSignal,
): Promise<void> {
  const list = await claimList(grid, searchId);
  if (list === undefined) return;
  collectEarly();
  const started = performance.now();
  const { search } = list;
  const hunt = present(search.hunt);
  const depth = ownDepthOfList(hunt, list, targetOfList(hunt, list, search, speed));
  await whileClaimed(
    (forMs) => renewListClaim(grid, list.id, forMs),
    async () => {
      const prepared = await grid.engine.prepareList(lineOfList(search, list), depth, { signal });
      await openList(grid, list, {
        ...prepared,
        depth,
        speed,
        seconds: (performance.now() - started) / 1000,
      });
    },
  );
}
