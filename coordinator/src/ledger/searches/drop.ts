import { InputError, present } from '@prothgrid/shared/errors';
import { formatKs, intersectKs, type KSet, subtractKs, uniteKs } from '@prothgrid/shared/regions';
import type { Grid } from '../../core/context.js';
import { ConflictError } from '../../core/errors.js';
import type { Search } from '../../generated/client.js';
import { Account } from '../account/account.js';
import { withdrawJobs } from '../account/withdraw.js';
import { droppedKsOf, IN_HAND, ksOf } from '../rows/region.js';
import { refuseHunt } from '../rows/search.js';
import type { Transition } from '../transition.js';
import { hasNoKLeft } from './pause.js';
import { OPEN, steer } from './steer.js';

async function dropFromRegion(t: Transition, regionId: number, dropped: KSet): Promise<void> {
  const account = await Account.lock(t, regionId);
  const isDropped = account.cells.among(dropped);
  await withdrawJobs(
    t,
    account,
    () => (candidate) => (isDropped(account.cells.cellOf(candidate)) ? 'dropped' : undefined),
  );
  for (const cell of await account.find('ready'))
    if (isDropped(cell)) account.move(cell, ['ready'], 'dropped');
  account.renewSieveBitmap();
  await account.save();
}

/**
 * Takes these k no further. They keep their verdicts, and what they have left is counted as skipped. A region that
 * is still waiting gives them up when it is opened. A search with no k left is paused, since it is not complete.
 */
export function dropKs(grid: Grid, id: number, ks: KSet): Promise<Search> {
  return steer(grid, id, 'narrowed', OPEN, async (t, search) => {
    refuseHunt(search, 'It drops no k. Cancel it, and hunt the rest.');
    const own = intersectKs(ksOf(search), ks);
    if (own.length === 0)
      throw new InputError(
        `Search ${id} holds none of those k. \`prothgrid search show ${id}\` gives its range.`,
      );
    const fresh = subtractKs(own, droppedKsOf(search));
    if (fresh.length === 0) throw new ConflictError(`Search ${id} has dropped k = ${formatKs(own)} already.`);
    const dropped = uniteKs(droppedKsOf(search), fresh);
    const near = { kFrom: { lte: present(fresh.at(-1)).to }, kTo: { gte: present(fresh[0]).from } };
    const regions = await t.tx.region.findMany({
      where: { searchId: id, stage: { in: IN_HAND }, ...near },
      select: { id: true },
    });
    for (const region of regions) await dropFromRegion(t, region.id, dropped);
    const isEmpty = hasNoKLeft({ ...search, dropped: formatKs(dropped) });
    return {
      data: { dropped: formatKs(dropped), key: null, ...(isEmpty && { state: 'paused' }) },
      detail: `k = ${formatKs(fresh)} is dropped.${isEmpty ? ' No k is left, so the search is paused.' : ''}`,
    };
  });
}
