import type { Grid } from '../../core/context.js';
import { idsOf } from '../../core/lists.js';
import type { Search } from '../../generated/client.js';
import { Account } from '../account/account.js';
import { withdrawJobs } from '../account/withdraw.js';
import { deleteJobs, lockJobs } from '../rows/job.js';
import { redoStretches } from '../rows/redo.js';
import { OPEN, steer } from './steer.js';

/** Workers drop its jobs at once, and their cells are without a verdict again. What it has verified stays. */
export function cancelSearch(grid: Grid, id: number): Promise<Search> {
  return steer(grid, id, 'cancelled', [...OPEN, 'cancelled'], async (t) => {
    const { tx } = t;
    await tx.result.deleteMany({ where: { job: { searchId: id } } });
    for (const region of await tx.region.findMany({
      where: { searchId: id, out: { gt: 0 } },
      select: { id: true },
    })) {
      const account = await Account.lock(t, region.id);
      await withdrawJobs(t, account, () => () => 'ready');
      await account.save();
    }
    const sieveJobs = idsOf(await tx.job.findMany({ where: { searchId: id }, select: { id: true } }));
    await lockJobs(t, sieveJobs);
    await deleteJobs(t, sieveJobs);
    await tx.$executeRaw`
      UPDATE regions SET sieve_cut = depth, survivors = NULL WHERE search_id = ${id} AND stage IN ('sieving', 'testing')`;
    await redoStretches(t, { searchId: id, stage: { not: 'done' } });
    t.wake('discarded');
    return { data: { state: 'cancelled', key: null } };
  });
}
