import type { Range } from '@prothgrid/shared/regions';
import { ConflictError, NotFoundError } from '../../core/errors.js';
import { inRange } from '../../core/sql.js';
import type { Search } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';
import type { Transition } from '../transition.js';
import { rangeOf } from './region.js';

export async function findSearch(tx: Tx, id: number): Promise<Search> {
  const search = await tx.search.findUnique({ where: { id } });
  if (search === null)
    throw new NotFoundError(`There is no search ${id}. \`prothgrid search list\` shows them all.`);
  return search;
}

/** For what only an account of every candidate can give. */
export function refuseHunt({ id, hunt }: Pick<Search, 'id' | 'hunt'>, lack: string): void {
  if (hunt !== null) throw new ConflictError(`Search ${id} is a hunt, which keeps only its hits. ${lack}`);
}

/** Where a search joins the others in sharing the workers: level with them, with no arrears to make up. */
export async function presentShare(tx: Tx): Promise<number> {
  const { _min: least } = await tx.search.aggregate({ where: { state: 'running' }, _min: { served: true } });
  return least.served ?? 0;
}

/** The columns of a search that goes on after a pause, or after it was complete. */
export async function runningAgain(tx: Tx): Promise<Pick<Search, 'state' | 'completedAt' | 'served'>> {
  return { state: 'running', completedAt: null, served: await presentShare(tx) };
}

export async function holdsDoubts(tx: Tx, range: Range): Promise<boolean> {
  return (await tx.$queryRaw<unknown[]>`SELECT n FROM doubts WHERE ${inRange(range)} LIMIT 1`).length > 0;
}

/** While a recheck still reads through the facts, any number may yet come into doubt. */
export async function mayHoldDoubts(tx: Tx, range: Range): Promise<boolean> {
  return (await tx.recheck.count({ where: { scanK: { not: null } } })) > 0 || holdsDoubts(tx, range);
}

/** Takes "complete" back from every search that holds a number in doubt. The transition runs alone. */
export async function reopenDoubtedSearches(t: Transition): Promise<void> {
  for (const search of await t.tx.search.findMany({ where: { state: 'complete' } })) {
    if (!(await holdsDoubts(t.tx, rangeOf(search)))) continue;
    await t.tx.search.updateMany({ where: { id: search.id }, data: { state: 'running', completedAt: null } });
  }
  t.wake('plan');
}
