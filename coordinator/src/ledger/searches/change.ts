import type { Grid } from '../../core/context.js';
import { Prisma, type Search } from '../../generated/client.js';
import { reaimLists } from '../hunts/lists.js';
import { dueTick } from '../rows/terms.js';
import { checkHuntSettings, type SearchOrder, sieveColumns } from './order.js';
import { reaimRegions } from './sieve.js';
import { OPEN, steer } from './steer.js';

export type SearchUpdate = Pick<
  SearchOrder,
  'priority' | 'holdHours' | 'reserveSeconds' | 'leaseSeconds' | 'deadlineSeconds' | 'sieveTo' | 'sieveOnly'
> & {
  readonly name?: string | null | undefined;
};

/** New terms apply to the jobs that are out, too. */
export function updateSearch(grid: Grid, id: number, update: SearchUpdate): Promise<Search> {
  return steer(grid, id, 'changed', [...OPEN, 'complete', 'cancelled'], async (t, { state, hunt }) => {
    const { tx } = t;
    const { sieveTo, sieveOnly } = update;
    if (hunt !== null) checkHuntSettings(hunt, update);
    await tx.search.updateMany({ where: { id }, data: { ...update, ...sieveColumns(sieveTo) } });
    if ((sieveTo ?? sieveOnly) !== undefined && OPEN.includes(state))
      await (hunt === null ? reaimRegions : reaimLists)(t, id);
    await tx.$executeRaw`
      UPDATE leases l SET due_tick = ${dueTick(Prisma.sql`l.started_tick`, Prisma.sql`l.heard_tick`)}
      FROM jobs j JOIN searches s ON s.id = j.search_id WHERE s.id = ${id} AND l.job_id = j.id AND l.state = 'active'`;
    return { data: {}, detail: JSON.stringify({ ...update, sieveTo: sieveTo?.toString() }) };
  });
}

/** Lets another search take the key by which `run` finds this one. */
export async function forgetKey({ db }: Grid, id: number): Promise<void> {
  await db.search.updateMany({ where: { id }, data: { key: null } });
}
