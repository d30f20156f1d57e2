import { groupBy, idsOf } from '../../core/lists.js';
import { array } from '../../core/sql.js';
import type { Prisma } from '../../generated/client.js';
import type { Transition } from '../transition.js';
import { runningAgain } from './search.js';
import { recount, WITHOUT_LIST } from './stretch.js';

const STRETCHES_IN_A_STEP = 10_000;

/**
 * Has stretches wait again, as if they had never begun; their hits stay. A complete hunt runs again. None may have a
 * job, and the transition runs alone. Returns how many there were.
 */
export async function redoStretches(t: Transition, among: Prisma.StretchWhereInput): Promise<number> {
  const where = { AND: [among, { stage: { not: 'waiting' } }] } satisfies Prisma.StretchWhereInput;
  for (let count = 0; ;) {
    const rows = await t.tx.stretch.findMany({ where, omit: WITHOUT_LIST, take: STRETCHES_IN_A_STEP });
    if (rows.length === 0) return count;
    await t.tx.$executeRaw`
      UPDATE stretches SET stage = 'waiting', survivors = NULL, list = NULL, depth = 0, sieve_cut = 0, sieve_target = 0,
        block_cells = NULL, ground = NULL, volunteer_id = NULL, worker_id = NULL, build_id = NULL
      WHERE id = ANY(${array('int', idsOf(rows))})`;
    for (const [id, its] of groupBy(rows, ({ searchId }) => searchId)) {
      await recount(t, id, its, []);
      await t.tx.search.updateMany({
        where: { id, state: 'complete' },
        data: await runningAgain(t.tx),
      });
    }
    count += rows.length;
    t.wake('plan');
  }
}
