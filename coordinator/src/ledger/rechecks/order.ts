import { InputError } from '@prothgrid/shared/errors';
import { formCode } from '@prothgrid/shared/numbers';
import { formatRange, type Range } from '@prothgrid/shared/regions';
import { plural } from '@prothgrid/shared/units';
import type { Grid } from '../../core/context.js';
import { idsOf } from '../../core/lists.js';
import type { Prisma } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';
import { audit } from '../rows/audit.js';
import { redoStretches } from '../rows/redo.js';
import { boundsOf, rangeOf } from '../rows/region.js';
import { findSearch } from '../rows/search.js';
import { areasOf } from '../rows/stretch.js';
import { transactAlone } from '../transition.js';
import { beginScan, openRecheck, type Ordered } from './scan.js';

/** A result is chosen if it meets all that is given. */
export interface RecheckChoice {
  readonly searchId?: number;
  readonly range?: Range;
  readonly workerId?: number;
  readonly volunteerId?: number;
  readonly version?: string;
}

function inWords({ searchId, range, workerId, volunteerId, version }: RecheckChoice): string {
  const named = Object.entries({ search: searchId, worker: workerId, volunteer: volunteerId, version });
  const words = named.flatMap(([name, value]) => (value === undefined ? [] : [`${name} ${value}`]));
  return [...words, ...(range === undefined ? [] : [formatRange(range)])].join(', ');
}

/** The finished stretches of hunts that a choice meets. A range meets those of its form that it reaches into. */
async function stretchesOf(tx: Tx, choice: RecheckChoice): Promise<Prisma.StretchWhereInput> {
  const { searchId, range, workerId, volunteerId, version } = choice;
  const builds = version === undefined ? undefined : await tx.build.findMany({ where: { version } });
  const near = range && {
    search: { formCode: formCode(range) },
    OR: areasOf(range).map(({ kFrom, kTo, nFrom, nTo }) => ({
      kFrom: { lte: kTo },
      kTo: { gte: kFrom },
      nFrom: { lte: nTo },
      nTo: { gte: nFrom },
    })),
  };
  const own = { searchId, workerId, volunteerId, buildId: builds && { in: idsOf(builds) } };
  return {
    stage: 'done',
    AND: [own, near ?? {}, { search: { state: { not: 'cancelled' } } }],
    ...(near?.OR.length === 0 && { id: 0 }),
  };
}

/** Has tests done again, and compared. An order that matches nothing leaves no trace. */
export async function orderRecheck(grid: Grid, choice: RecheckChoice): Promise<Ordered> {
  const { searchId, range, ...suppliers } = choice;
  const reason = inWords(choice);
  if (reason === '')
    throw new InputError('Say what to check again: a search, a range, a worker, a volunteer or a version.');
  const { id, redone } = await transactAlone(grid, async (t) => {
    const searched = searchId === undefined ? undefined : rangeOf(await findSearch(t.tx, searchId));
    const ranges = [searched, range].filter((given) => given !== undefined).map(boundsOf);
    const recheck = await openRecheck(t.tx, { ...suppliers, ranges }, reason);
    return { id: recheck.id, redone: await redoStretches(t, await stretchesOf(t.tx, choice)) };
  });
  const scanned = await beginScan(grid, id);
  if (scanned.id === null && redone === 0) return scanned;
  // A hunt keeps nothing to compare, so its jobs are no part of the recheck's count.
  const words =
    redone === 0
      ? reason
      : `${reason}; ${plural(redone, 'job')} of hunts, whose searches show their progress`;
  const recheck = await grid.db.recheck.upsert({
    where: { id },
    create: { id, reason: words },
    update: { reason: words },
  });
  const detail = `To be done again: ${words}.`;
  await audit(grid.db, { actor: 'operator', action: 'recheck.ordered', searchId, detail });
  return { id, total: recheck.total };
}
