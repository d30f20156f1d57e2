import { InputError } from '@prothgrid/shared/errors';
import { formatKs, intersectKs, type KSet, subtractKs } from '@prothgrid/shared/regions';
import type { Grid } from '../../core/context.js';
import type { Search } from '../../generated/client.js';
import { Account } from '../account/account.js';
import { addToCounters } from '../account/counters.js';
import { addIdleRegion } from '../account/idle.js';
import {
  droppedKsOf,
  ksOf,
  rangeOf,
  type RegionRow,
  waitingRegion,
  WITHOUT_BITMAPS,
} from '../rows/region.js';
import { runningAgain } from '../rows/search.js';
import type { Transition } from '../transition.js';
import { hasNoKLeft } from './pause.js';
import { OPEN, steer } from './steer.js';

/** A region that was never opened: its restored k wait again. */
async function reviveIdleRegion({ tx }: Transition, row: RegionRow, restored: KSet): Promise<void> {
  const { id, searchId } = row;
  const range = rangeOf(row);
  const ks = intersectKs(ksOf(row), restored);
  await tx.region.deleteMany({ where: { id } });
  await tx.region.createMany({ data: [waitingRegion(searchId, { ...range, family: 'proth', ks })] });
  const left = await addIdleRegion(tx, searchId, range, subtractKs(ksOf(row), ks), 'dropped');
  await addToCounters(tx, searchId, { dropped: left - row.dropped });
}

async function reviveCells(t: Transition, regionId: number, restored: KSet): Promise<void> {
  const account = await Account.lock(t, regionId);
  const isRestored = account.cells.among(restored);
  for (const cell of await account.find('dropped'))
    if (isRestored(cell)) account.move(cell, ['dropped'], 'ready');
  account.renewSieveBitmap();
  await account.save();
}

/** Undoes a drop: these k go on from where they stood, and a search that had nothing left to do runs again. */
export function restoreKs(grid: Grid, id: number, ks: KSet): Promise<Search> {
  return steer(grid, id, 'restored', [...OPEN, 'complete'], async (t, search) => {
    const restored = intersectKs(droppedKsOf(search), ks);
    if (restored.length === 0) {
      const dropped = search.dropped === '' ? 'none' : `k = ${search.dropped}`;
      throw new InputError(`Search ${id} has not dropped any of those k. It has dropped ${dropped}.`);
    }
    for (const row of await t.tx.region.findMany({
      where: { searchId: id, dropped: { gt: 0 } },
      omit: WITHOUT_BITMAPS,
    })) {
      if (intersectKs(ksOf(row), restored).length === 0) continue;
      await (row.stage === 'skipped' ? reviveIdleRegion(t, row, restored) : reviveCells(t, row.id, restored));
    }
    const goesOn = search.state === 'complete' || hasNoKLeft(search);
    return {
      data: {
        dropped: formatKs(subtractKs(droppedKsOf(search), restored)),
        ...(goesOn && (await runningAgain(t.tx))),
      },
      detail: `k = ${formatKs(restored)} is searched again.`,
    };
  });
}
