import { formCode } from '@prothgrid/shared/numbers';
import { formatKs, type KSet, type Range, readKs } from '@prothgrid/shared/regions';
import { baseOfRow, type Coded, formedOf } from '../../core/forms.js';
import { Prisma, type Region } from '../../generated/client.js';

/** The columns in which a search or a region keeps its bounds. */
export interface Bounds extends Coded {
  readonly ks: string;
  readonly nFrom: number;
  readonly nTo: number;
}

/** Their names in a `select`. */
export const BOUNDS = { formCode: true, ks: true, nFrom: true, nTo: true } as const;

export function ksOf(row: Pick<Bounds, 'formCode' | 'ks'>): KSet {
  return readKs(row.ks, baseOfRow(row));
}

export function droppedKsOf(search: Coded & { readonly dropped: string }): KSet {
  return readKs(search.dropped, baseOfRow(search));
}

export function rangeOf(row: Bounds): Range {
  const rows = { nFrom: row.nFrom, nTo: row.nTo, ...formedOf(row) };
  return row.ks === '' ? { family: 'cullen', ...rows } : { family: 'proth', ks: ksOf(row), ...rows };
}

export function boundsOf(range: Range): Bounds {
  const ks = range.family === 'cullen' ? '' : formatKs(range.ks);
  return { formCode: formCode(range), ks, nFrom: range.nFrom, nTo: range.nTo };
}

/** The row of a region on which nothing has been done. */
export function waitingRegion(searchId: number, range: Range): Prisma.RegionCreateManyInput {
  const ks = range.family === 'cullen' ? [] : range.ks;
  return {
    searchId,
    ...boundsOf(range),
    kFrom: ks[0]?.from ?? 0n,
    kTo: ks.at(-1)?.to ?? 0n,
    doneThrough: range.nFrom - 1,
  };
}

/** The stages in which a region has pages, and jobs. */
export const IN_HAND = ['sieving', 'testing'] satisfies Region['stage'][];

/** Leaves a region's bitmaps, which run to megabytes, out of a query. */
export const WITHOUT_BITMAPS = { members: true, survivors: true } as const;
export type RegionRow = Omit<Region, keyof typeof WITHOUT_BITMAPS>;

/** The order in which regions are worked. */
export const LOWEST_FIRST = [
  { nFrom: 'asc' },
  { kFrom: 'asc' },
] satisfies Prisma.RegionOrderByWithRelationInput[];

/** Conditions on a row of `regions r`, whose search is `s`. */
export const IS_UNFINISHED = Prisma.sql`r.stage IN ('waiting', 'sieving', 'testing')`;
export const CAN_BE_CUT = Prisma.sql`(r.stage IN ('sieving', 'testing')
  AND CASE WHEN r.stage = 'sieving' OR s.sieve_only THEN r.sieve_cut < r.sieve_target ELSE r.ready > 0 END)`;

/**
 * The id of the region to open next, for a row of `searches s`; or null. One is opened at a time, and a first
 * prime at a smaller n might make it needless.
 */
export function nextWaitingRegion(now: number): Prisma.Sql {
  return Prisma.sql`(
    SELECT next.id FROM (
      SELECT id, n_from, claim_tick FROM regions WHERE search_id = s.id AND stage = 'waiting'
      ORDER BY n_from, k_from LIMIT 1
    ) AS next
    WHERE next.claim_tick < ${now} AND NOT (s.first_prime
      AND EXISTS (SELECT FROM regions r WHERE r.search_id = s.id AND ${IS_UNFINISHED} AND r.n_to < next.n_from)))`;
}
