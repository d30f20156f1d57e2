import { InputError } from '@prothgrid/shared/errors';
import { formatRange, type Range } from '@prothgrid/shared/regions';
import { Prisma } from '../generated/client.js';
import { audit } from '../grid/audit.js';
import type { Grid } from '../grid/context.js';
import { inRange } from '../grid/sql.js';
import { rangeOf } from '../regions/row.js';
import { findSearch, lockAllSearches } from '../searches/lock.js';
import type { Tx } from '../storage/index.js';
import { doubtFacts, type Ordered, SLOW_TRANSACTION } from './doubt.js';

/** A result is chosen if it meets all that is given. */
export interface RecheckChoice {
  readonly searchId?: number;
  readonly range?: Range;
  readonly workerId?: number;
  readonly volunteerId?: number;
  readonly version?: string;
}

async function criteriaOf(tx: Tx, choice: RecheckChoice): Promise<[words: string, condition: Prisma.Sql][]> {
  const { searchId, range, workerId, volunteerId, version } = choice;
  const criteria: [string, Prisma.Sql][] = [];
  if (searchId !== undefined)
    criteria.push([`search ${searchId}`, inRange(rangeOf(await findSearch(tx, searchId)))]);
  if (range !== undefined) criteria.push([formatRange(range), inRange(range)]);
  if (workerId !== undefined) criteria.push([`worker ${workerId}`, Prisma.sql`worker_id = ${workerId}`]);
  if (volunteerId !== undefined) {
    criteria.push([
      `volunteer ${volunteerId}`,
      Prisma.sql`worker_id IN (SELECT id FROM workers WHERE volunteer_id = ${volunteerId})`,
    ]);
  }
  if (version !== undefined) {
    criteria.push([
      `version ${version}`,
      Prisma.sql`build_id IN (SELECT id FROM builds WHERE version = ${version})`,
    ]);
  }
  return criteria;
}

/** Has tests done again. A factor is left alone: it was checked when it came, and anyone can check it. */
export async function orderRecheck({ db, hints }: Grid, choice: RecheckChoice): Promise<Ordered> {
  const ordered = await db.$transaction(async (tx) => {
    const criteria = await criteriaOf(tx, choice);
    if (criteria.length === 0)
      throw new InputError('Say what to check again: a search, a range, a worker, a volunteer or a version.');
    await lockAllSearches(tx);
    const reason = criteria.map(([words]) => words).join(', ');
    const condition = Prisma.join(
      [Prisma.sql`evidence <> 'factor'`, ...criteria.map(([, sql]) => sql)],
      ' AND ',
    );
    const doubted = await doubtFacts(tx, condition, reason);
    const detail = `${doubted.total} results will be done again: ${reason}.`;
    await audit(tx, { actor: 'operator', action: 'recheck.ordered', searchId: choice.searchId, detail });
    return doubted;
  }, SLOW_TRANSACTION);
  hints.emit('plan');
  return ordered;
}
