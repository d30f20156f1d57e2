import type { CoverageGrade } from '@prothgrid/shared/api';
import { present } from '@prothgrid/shared/errors';
import { formOf } from '@prothgrid/shared/numbers';
import { countCandidates, type KSet, kSetOfValues, type Range, subtractKs } from '@prothgrid/shared/regions';
import type { Grid } from '../../core/context.js';
import { groupBy, sumOf } from '../../core/lists.js';
import { array } from '../../core/sql.js';
import type { Search } from '../../generated/client.js';
import { readTracts, type Standing, type Tract } from '../../ledger/account/tracts.js';
import { placesOfKs } from '../collections.js';
import { hidesProgress, type Hold } from '../holds.js';

/** A tract's standing, where `decided` gives way to what the verdicts rest on. `doubted`: being found again. */
export type Status = Exclude<Standing, 'decided'> | CoverageGrade | 'doubted';

/** A rectangle of a search in one status. Doubts are points, and are laid over plots by their readers. */
export interface Plot {
  readonly searchId: number;
  readonly regionId: number;
  readonly range: Range;
  readonly status: Status;
  /** The tests to come, once the sieve has settled how many there are. */
  readonly survivors?: number | undefined;
}

export interface Near {
  readonly kFrom: bigint;
  readonly kTo: bigint;
}

export function gradeOf({ assumed, imported }: { assumed: number; imported: number }): CoverageGrade {
  return assumed > 0 ? 'sieve-file' : imported > 0 ? 'imported' : 'verified';
}

export function isOpen(status: Status): boolean {
  return status === 'waiting' || status === 'sieving' || status === 'testing';
}

export function isGrade(status: Status): status is CoverageGrade {
  return status === 'verified' || status === 'imported' || status === 'sieve-file';
}

function plotOf({ standing, ...tract }: Tract): Plot {
  return { ...tract, status: standing === 'decided' ? gradeOf(tract) : standing };
}

/** The ledger counts survivors by region, so each tract under test is given its part by size. */
function spreadSurvivors(tracts: readonly Tract[]): Tract[] {
  const testing = groupBy(
    tracts.filter(({ survivors }) => survivors !== undefined),
    ({ regionId }) => regionId,
  );
  const sizeOf = ({ range }: Tract): number => Number(countCandidates(range));
  return tracts.map((tract) => {
    const all = testing.get(tract.regionId) ?? [];
    if (tract.survivors === undefined || all.length === 1) return tract;
    return {
      ...tract,
      survivors: (sumOf(all, ({ survivors = 0 }) => survivors) * sizeOf(tract)) / sumOf(all, sizeOf),
    };
  });
}

/** A prime by the k and n that its search gives it. */
export interface FirstPrime {
  readonly k: bigint;
  readonly n: number;
}

/** The first primes of each search, by k. There may be millions, and Prisma is slow over so many rows. */
export async function readFirstPrimes(
  { db }: Grid,
  searches: readonly Search[],
  near?: Near,
): Promise<Map<number, FirstPrime[]>> {
  const ids = searches.filter(({ firstPrime }) => firstPrime).map(({ id }) => id);
  if (ids.length === 0) return new Map();
  const rows = await db.$queryRaw<{ id: number; pairs: string }[]>`
    SELECT search_id AS id, string_agg(k || ' ' || n, ',' ORDER BY k) AS pairs FROM stops
    WHERE search_id = ANY(${array('int', ids)}) AND n IS NOT NULL
      AND k >= ${near?.kFrom ?? 0n} AND k <= coalesce(${near?.kTo ?? null}::bigint, k)
    GROUP BY search_id`;
  const primeOf = (pair: string): FirstPrime => {
    const [k = '', n] = pair.split(' ');
    return { k: BigInt(k), n: Number(n) };
  };
  return new Map(rows.map(({ id, pairs }) => [id, pairs.split(',').map(primeOf)]));
}

/** Takes all that lies past a first prime out of a plot. `firstPrimes` ascend by k. */
function cutAtStops(plot: Plot, firstPrimes: readonly FirstPrime[]): Plot[] {
  const { range, status, survivors } = plot;
  if (range.family === 'cullen' || status === 'stopped' || firstPrimes.length === 0) return [plot];
  const stops = placesOfKs(firstPrimes, range.ks)
    .map((at) => present(firstPrimes[at]))
    .filter(({ n }) => n < range.nTo);
  if (stops.length === 0) return [plot];
  const density = (survivors ?? 0) / Number(countCandidates(range));
  const part = (bounds: Range, its: Status): Plot => ({
    ...plot,
    range: bounds,
    status: its,
    survivors:
      survivors === undefined || its !== status ? undefined : density * Number(countCandidates(bounds)),
  });
  const ksOf = (primes: readonly FirstPrime[]): KSet =>
    kSetOfValues(
      primes.map(({ k }) => k),
      formOf(range).b,
    );
  const parts = [part({ ...range, ks: subtractKs(range.ks, ksOf(stops)) }, status)];
  for (const [last, alike] of groupBy(stops, ({ n }) => Math.max(n, range.nFrom - 1))) {
    const ks = ksOf(alike);
    parts.push(part({ ...range, ks, nTo: last }, status), part({ ...range, ks, nFrom: last + 1 }, 'stopped'));
  }
  return parts.filter((each) => countCandidates(each.range) > 0n);
}

/**
 * The plots that tile these searches. With `near`, they are right for those k only. All of a search whose
 * progress the holds hide reads as waiting.
 */
export async function readPlots(
  grid: Grid,
  searches: readonly Search[],
  holds: readonly Hold[],
  near?: Near,
): Promise<Plot[]> {
  if (searches.length === 0) return [];
  const hidden = new Set(searches.filter((search) => hidesProgress(holds, search)).map(({ id }) => id));
  // Tracts first: a tract is decided only once the stops that it counts on are there.
  const tracts = spreadSurvivors(await readTracts(grid.db, searches, near));
  const firstPrimes = await readFirstPrimes(grid, searches, near);
  return tracts.flatMap(({ searchId, regionId, range, ...tract }): Plot[] =>
    hidden.has(searchId)
      ? [{ searchId, regionId, range, status: 'waiting' }]
      : cutAtStops(plotOf({ searchId, regionId, range, ...tract }), firstPrimes.get(searchId) ?? []),
  );
}
