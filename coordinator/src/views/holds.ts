import {
  type Candidate,
  type Formed,
  formOf,
  haveSameForm,
  MAX_N,
  rootForm,
  rootOfBase,
} from '@prothgrid/shared/numbers';
import { indexOfK, intersectKs, positionOf, type Range } from '@prothgrid/shared/regions';
import type { Grid } from '../core/context.js';
import { Prisma, type Search } from '../generated/client.js';
import { type Bounds, rangeOf } from '../ledger/rows/region.js';
import type { Span } from './spans.js';

/**
 * A search may hold its new primes back. What the public is shown must then be the same whether or not there
 * is one, so all that is hidden is decided by the hold, never by the prime.
 */
export type Viewer = 'public' | 'operator';

/** A search that is open, or ended more recently than its hold is long. */
export interface Hold {
  readonly range: Range;
  readonly since: Date;
  readonly milliseconds: number;
  readonly firstPrime: boolean;
}

/** The condition that the row of `primes` with this alias is held. One never held stays public if the date jumps. */
export function isHeld(alias: 'p' | 'smaller'): Prisma.Sql {
  return Prisma.raw(`(${alias}.public_at > now() AND ${alias}.public_at > ${alias}.found_at)`);
}

export function isVisible(alias: 'p' | 'smaller', viewer: Viewer): Prisma.Sql {
  return viewer === 'operator' ? Prisma.sql`TRUE` : Prisma.sql`NOT ${isHeld(alias)}`;
}

export async function holdsFor({ db }: Grid, viewer: Viewer): Promise<Hold[]> {
  if (viewer === 'operator') return [];
  const searches = await db.$queryRaw<(Bounds & Omit<Hold, 'range'>)[]>`
    SELECT form AS "formCode", ks, n_from AS "nFrom", n_to AS "nTo", created_at AS since, hold_hours * 3600000 AS milliseconds,
      first_prime AS "firstPrime"
    FROM searches s, LATERAL (SELECT hold_hours * interval '1 hour' + coalesce(
      completed_at, (SELECT min(at) FROM audit WHERE search_id = s.id AND action = 'search.cancelled')) AS until) AS hold
    WHERE hold_hours > 0 AND (until IS NULL OR now() < until)`;
  return searches.map((search) => ({ ...search, range: rangeOf(search) }));
}

/** Every verdict of a test is delayed as long as a prime would be. Sieving too stops at a first prime. */
export function isDelayed(holds: readonly Hold[], fact: Candidate & { at: Date; evidence: string }): boolean {
  return holds.some(
    ({ range, since, milliseconds, firstPrime }) =>
      (firstPrime || fact.evidence !== 'factor') &&
      fact.at >= since &&
      fact.at.getTime() + milliseconds > Date.now() &&
      positionOf(range, fact) !== undefined,
  );
}

/** Whether ranges of these two forms may share a number. */
export function areKindred(one: Formed, other: Formed): boolean {
  return haveSameForm({ form: rootForm(one) }, { form: rootForm(other) });
}

/** The n, in another form, at which a range may hold numbers. Which k those have is not worked out. */
function spansAcross(range: Range, formed: Formed): Span[] {
  if (!areKindred(range, formed)) return [];
  const { root, power } = rootOfBase(formOf(range).b);
  const scale = rootOfBase(formOf(formed).b).power;
  // An index gives its powers of the root to n.
  const moved = Math.ceil(Math.log(MAX_N) / Math.log(root));
  return [
    {
      from: Math.max(1, Math.floor((range.nFrom * power - moved) / scale)),
      to: Math.ceil((range.nTo * power + moved) / scale),
    },
  ];
}

/** The n at which a range holds numbers of this k and form, or a few more. */
export function spansOfK(range: Range, k: bigint, formed: Formed = {}): Span[] {
  if (!haveSameForm(range, formed)) return spansAcross(range, formed);
  if (range.family === 'proth') {
    return indexOfK(range.ks, k) === undefined ? [] : [{ from: range.nFrom, to: range.nTo }];
  }
  const spans: Span[] = [];
  for (let moved = 0, index = Number(k); index <= range.nTo; moved++, index *= formOf(range).b)
    if (index >= range.nFrom) spans.push({ from: index + moved, to: index + moved });
  return spans;
}

/** The indices of this form that a range holds, or a few more. */
export function spansOfIndex(range: Range, formed: Formed = {}): Span[] {
  if (!haveSameForm(range, formed)) return spansAcross(range, formed);
  if (range.family === 'cullen') return [{ from: range.nFrom, to: range.nTo }];
  const spans: Span[] = [];
  for (let moved = 0, scale = 1; scale <= range.nTo; moved++, scale *= formOf(range).b) {
    for (const run of range.ks) {
      const from = Math.max(Number(run.from) * scale, range.nFrom - moved);
      const to = Math.min(Number(run.to) * scale, range.nTo - moved);
      if (from <= to) spans.push({ from, to });
    }
  }
  return spans;
}

function overlap(a: Range, b: Range): boolean {
  const reach = (spans: readonly Span[]): boolean =>
    spans.some(({ from, to }) => from <= a.nTo && to >= a.nFrom);
  if (!haveSameForm(a, b)) return reach(spansAcross(b, a));
  if (a.family === 'cullen') return reach(spansOfIndex(b, a));
  if (b.family === 'cullen') return overlap(b, a);
  return a.nFrom <= b.nTo && b.nFrom <= a.nTo && intersectKs(a.ks, b.ks).length > 0;
}

/** Searches share their verdicts, so a hold reaches every search that shares a number with it. */
export function isProvisional(holds: readonly Hold[], search: Bounds): boolean {
  return holds.some(({ range }) => overlap(range, rangeOf(search)));
}

/** A search for first primes skips what lies past one, so even its progress would tell. */
export function hidesProgress(holds: readonly Hold[], search: Bounds & Pick<Search, 'firstPrime'>): boolean {
  return search.firstPrime && isProvisional(holds, search);
}

/** The work that would show where a held search for first primes has stopped. */
export interface HiddenWork {
  readonly searchIds: readonly number[];
  /** Volunteers' totals are not kept by search, so they leave out all work from this day on: 2025-01-31. */
  readonly fromDay: string | undefined;
}

export async function hiddenWorkFor(grid: Grid, viewer: Viewer): Promise<HiddenWork> {
  const holds = await holdsFor(grid, viewer);
  const searches = holds.length === 0 ? [] : await grid.db.search.findMany({ where: { firstPrime: true } });
  const starts = holds
    .filter((hold) => searches.some((search) => hidesProgress([hold], search)))
    .map(({ since, milliseconds }) => Math.max(since.getTime(), Date.now() - milliseconds));
  const first = Math.min(...starts);
  return {
    searchIds: searches.filter((search) => hidesProgress(holds, search)).map(({ id }) => id),
    fromDay: Number.isFinite(first) ? new Date(first).toISOString().slice(0, 'YYYY-MM-DD'.length) : undefined,
  };
}
