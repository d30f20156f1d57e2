import { formCode } from '@prothgrid/shared/numbers';
import type { Grid } from '../../core/context.js';
import { inRange } from '../../core/sql.js';
import { Prisma, type Recheck } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';
import { type Bounds, rangeOf } from '../rows/region.js';
import { reopenDoubtedSearches } from '../rows/search.js';
import { transactAlone } from '../transition.js';

/** Which tests to do again: those that meet all that is given. A recheck keeps it as JSON. */
export type Criteria = {
  /** Those ordered before forms were kept have none. */
  readonly ranges: readonly (Omit<Bounds, 'formCode'> & { readonly formCode?: number })[];
  readonly workerId?: number | undefined;
  readonly volunteerId?: number | undefined;
  readonly version?: string | undefined;
  /** Only what rests on a trusted worker's word. */
  readonly onWord?: boolean;
};

export interface Ordered {
  /** Null if nothing matched. */
  readonly id: number | null;
  /** In a large grid, those found so far. */
  readonly total: number;
}

/** An index by worker would cost every fact a third more room, so facts are read through, this many at a time. */
const FACTS_IN_A_STEP = 200_000;
/** Upkeep takes any further steps, so that the operator has an answer soon. */
const STEPS_AT_ONCE = 10;

function conditionOf({ ranges, workerId, volunteerId, version, onWord }: Criteria): Prisma.Sql {
  // A factor is left alone: it was checked when it came, and anyone can check it.
  const all = [onWord === true ? Prisma.sql`evidence = 'trusted'` : Prisma.sql`evidence <> 'factor'`];
  all.push(...ranges.map((bounds) => inRange(rangeOf({ formCode: formCode({}), ...bounds }))));
  if (workerId !== undefined) all.push(Prisma.sql`worker_id = ${workerId}`);
  if (volunteerId !== undefined)
    all.push(Prisma.sql`worker_id IN (SELECT id FROM workers WHERE volunteer_id = ${volunteerId})`);
  if (version !== undefined)
    all.push(Prisma.sql`build_id IN (SELECT id FROM builds WHERE version = ${version})`);
  return Prisma.join(all, ' AND ');
}

/** Records the order. From then on no search is called complete until the facts have been read through. */
export function openRecheck(tx: Tx, criteria: Criteria, reason: string): Promise<Recheck> {
  return tx.recheck.create({ data: { reason, criteria, scanK: 0n } });
}

/** Puts the matches among the next facts in doubt. */
function scanFurther(grid: Grid, id: number): Promise<Recheck | null> {
  return transactAlone(grid, async (t) => {
    const { tx } = t;
    const recheck = await tx.recheck.findUnique({ where: { id } });
    if (recheck === null || recheck.scanK === null) return recheck;
    const after = Prisma.sql`(k, n) > (${recheck.scanK}::bigint, ${recheck.scanN}::int)`;
    const [last] = await tx.$queryRaw<{ k: bigint; n: number }[]>`
      SELECT k, n FROM facts WHERE ${after} ORDER BY k, n OFFSET ${FACTS_IN_A_STEP} LIMIT 1`;
    const upTo =
      last === undefined ? Prisma.empty : Prisma.sql`AND (k, n) <= (${last.k}::bigint, ${last.n}::int)`;
    const increment = await tx.$executeRaw`
      INSERT INTO doubts (k, n, form, recheck_id) SELECT k, n, form, ${id} FROM facts
      WHERE ${after} ${upTo} AND ${conditionOf(recheck.criteria as unknown as Criteria)} ON CONFLICT DO NOTHING`;
    if (increment > 0) await reopenDoubtedSearches(t);
    if (last === undefined) t.wake('finish');
    if (last === undefined && recheck.total + increment === 0) {
      await tx.recheck.delete({ where: { id } });
      return null;
    }
    return tx.recheck.update({
      where: { id },
      data: { total: { increment }, scanK: last?.k ?? null, scanN: last?.n },
    });
  });
}

export async function beginScan(grid: Grid, id: number): Promise<Ordered> {
  let recheck = await scanFurther(grid, id);
  for (let step = 1; step < STEPS_AT_ONCE && recheck !== null && recheck.scanK !== null; step++) {
    recheck = await scanFurther(grid, id);
  }
  return { id: recheck?.id ?? null, total: recheck?.total ?? 0 };
}

/** Takes a step of any scan that is unfinished, and returns whether there was one. */
export async function continueScans(grid: Grid): Promise<boolean> {
  const recheck = await grid.db.recheck.findFirst({ where: { scanK: { not: null } }, select: { id: true } });
  if (recheck !== null) await scanFurther(grid, recheck.id);
  return recheck !== null;
}
