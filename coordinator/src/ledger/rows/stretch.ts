import { present } from '@prothgrid/shared/errors';
import { type Area, kAt, type Line, lineOf, partsOfPacked, sizeOfArea } from '@prothgrid/shared/hunts';
import type { Range } from '@prothgrid/shared/regions';
import { sumOf } from '../../core/lists.js';
import { array } from '../../core/sql.js';
import { Prisma, type Search, type Stretch } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';
import type { Transition } from '../transition.js';

/** Leaves a stretch's list, which runs to megabytes, out of a query. */
export const WITHOUT_LIST = { list: true } as const;
export type StretchRow = Omit<Stretch, 'list'>;

/** The order in which stretches are worked. */
export const LOWEST_STRETCH = [
  { nFrom: 'asc' },
  { kFrom: 'asc' },
] satisfies Prisma.StretchOrderByWithRelationInput[];

export function areaOf({ kFrom, kTo, nFrom, nTo }: Area): Area {
  return { kFrom, kTo, nFrom, nTo };
}

/** One for each run of k. */
export function areasOf(range: Range): Area[] {
  const { nFrom, nTo } = range;
  return range.family === 'cullen'
    ? []
    : range.ks.map(({ from, to }) => ({ kFrom: from, kTo: to, nFrom, nTo }));
}

/** The line of a stretch's list. A ready one lists its survivors among all its odd k, since k = 1 lies on no line of pairs. */
export function lineOfList(
  { hunt }: Pick<Search, 'hunt'>,
  { stage, nFrom, kFrom, kTo }: Area & Pick<Stretch, 'stage'>,
): Line {
  return lineOf(stage === 'ready' ? 'divisors' : present(hunt), nFrom, kFrom, kTo);
}

/** The k in the list of a stretch that is sieving or ready, some thousands at a time. */
export function* listedKsOf(search: Pick<Search, 'hunt'>, row: Stretch): Generator<bigint[]> {
  const line = lineOfList(search, row);
  for (const part of partsOfPacked(present(row.list), line.cells)) yield part.map((cell) => kAt(line, cell));
}

export async function addWaitingStretches(tx: Tx, searchId: number, areas: readonly Area[]): Promise<void> {
  if (areas.length > 0)
    await tx.stretch.createMany({ data: areas.map((area) => ({ searchId, ...areaOf(area) })) });
}

/** Whoever changes a stretch takes its lock first, and then those of its jobs. */
export async function lockStretches({ tx }: Transition, ids: readonly number[]): Promise<void> {
  await tx.$executeRaw`SELECT FROM stretches WHERE id = ANY(${array('int', ids)}) ORDER BY id FOR NO KEY UPDATE`;
}

/** What of a stretch bears on the counters of its hunt. */
export type Countable = Area & Pick<Stretch, 'stage'> & Partial<Pick<Stretch, 'survivors' | 'ground'>>;

export interface HuntCounts {
  readonly sieved: number;
  readonly tested: number;
  readonly sampled: number;
}

/** The counters of a hunt are this, over all its stretches. */
export function countsOf(stretches: readonly Countable[]): HuntCounts {
  return {
    sieved: sumOf(stretches, ({ survivors = null, ...area }) =>
      survivors === null ? 0 : sizeOfArea(area) - survivors,
    ),
    tested: sumOf(stretches, ({ stage, survivors }) => (stage === 'done' ? present(survivors) : 0)),
    sampled: sumOf(stretches, (stretch) => (stretch.ground === 'sampled' ? sizeOfArea(stretch) : 0)),
  };
}

/** Moves a hunt's counters, in the transition that has made these stretches of those. It comes last, as it locks the search. */
export async function recount(
  { tx }: Transition,
  searchId: number,
  before: readonly Countable[],
  after: readonly Countable[],
): Promise<void> {
  const [was, is] = [countsOf(before), countsOf(after)];
  await tx.$executeRaw`
    UPDATE searches SET sieved = GREATEST(0, sieved + ${is.sieved - was.sieved}::float8),
      tested = GREATEST(0, tested + ${is.tested - was.tested}::float8),
      sampled = GREATEST(0, sampled + ${is.sampled - was.sampled}::float8)
    WHERE id = ${searchId}`;
}

/** Conditions on a row of `searches s`. */
export const HAS_OPEN_STRETCH = Prisma.sql`(s.hunt IS NOT NULL AND EXISTS (
  SELECT FROM stretches WHERE search_id = s.id AND stage IN ('waiting', 'sieving', 'ready', 'out')))`;

/** For a row of `stretches h`, whose search is `s`: whether jobs can be cut from it. */
export const STRETCH_CAN_BE_CUT = Prisma.sql`(h.stage IN ('waiting', 'sieving', 'ready') AND CASE h.stage
  WHEN 'waiting' THEN s.hunt = 'divisors' WHEN 'sieving' THEN h.sieve_cut < h.sieve_target ELSE NOT s.sieve_only END)`;

export const HAS_STRETCH_TO_CUT = Prisma.sql`(s.hunt IS NOT NULL AND EXISTS (
  SELECT FROM stretches h WHERE h.search_id = s.id AND ${STRETCH_CAN_BE_CUT}))`;

/** For a row of `searches s`: a column of the stretch whose list is made next, or null. One is made at a time. */
export function ofNextList(column: 'id' | 'claim_tick'): Prisma.Sql {
  return Prisma.sql`CASE WHEN s.hunt <> 'divisors' THEN (
    SELECT ${Prisma.raw(column)} FROM stretches WHERE search_id = s.id AND stage = 'waiting' ORDER BY n_from, k_from LIMIT 1) END`;
}
