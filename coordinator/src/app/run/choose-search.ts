import { createHash } from 'node:crypto';
import { formatRange } from '@prothgrid/shared/regions';
import type { Grid } from '../../core/context.js';
import { retryJobs } from '../../ledger/jobs/retry.js';
import { forgetKey, updateSearch } from '../../ledger/searches/change.js';
import { createSearch } from '../../ledger/searches/create.js';
import { basesOf, type SearchOrder } from '../../ledger/searches/order.js';
import { pauseSearch, resumeSearch } from '../../ledger/searches/pause.js';

/** The same for two orders exactly if the second should go on with the first. */
function keyOf({ selection, proofs = false, firstPrime = false, hunt, bases }: SearchOrder): string {
  const hash = createHash('sha256').update(
    JSON.stringify([selection.source, formatRange(selection.range), proofs, firstPrime]),
  );
  if (hunt !== undefined) hash.update(`${hunt} ${basesOf({ hunt, bases }).join()}`);
  if (selection.source !== 'range') {
    for (const { region, members } of selection.listings) hash.update(formatRange(region)).update(members);
  }
  return hash.digest('hex');
}

/**
 * The id of the unfinished search that this order began earlier, or of a new one. A finished search is
 * begun again, and finds all its verdicts there to reuse.
 */
export async function chooseSearch(grid: Grid, order: SearchOrder): Promise<number> {
  const { db, storage } = grid;
  const key = keyOf(order);
  const finished = await db.search.findFirst({ where: { key, state: 'complete' } });
  if (finished !== null) await forgetKey(grid, finished.id);
  if (storage.size === 'embedded') {
    // Runs of other ranges that were left unfinished in this folder wait for their own command.
    const others = await db.search.findMany({ where: { state: 'running', key: { not: key } } });
    for (const { id } of others) await pauseSearch(grid, id);
  }
  const earlier = await db.search.findUnique({ where: { key } });
  if (earlier === null) return (await createSearch(grid, { ...order, key })).id;
  if (order.sieveTo !== undefined) await updateSearch(grid, earlier.id, { sieveTo: order.sieveTo });
  if (earlier.state === 'paused') await resumeSearch(grid, earlier.id);
  await retryJobs(grid, { OR: [{ searchId: earlier.id }, { searchId: null }] });
  return earlier.id;
}
