import { present } from '@prothgrid/shared/errors';
import {
  type Candidate,
  cullenIndexOf,
  digitsOf,
  formatCandidate,
  formCode,
} from '@prothgrid/shared/numbers';
import { hasCell, positionOf } from '@prothgrid/shared/regions';
import { plural } from '@prothgrid/shared/units';
import { unpackBitmap } from '../../core/bitmaps.js';
import { decoded, kindredCodes, type NumberKey } from '../../core/forms.js';
import { greater, groupBy, lesser } from '../../core/lists.js';
import { NUMBER_COLUMNS, table } from '../../core/sql.js';
import type { Prisma, Search } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';
import { nameOf } from '../rows/audit.js';
import { rangeOf, WITHOUT_BITMAPS } from '../rows/region.js';
import { linkPrimes } from '../rows/stops.js';
import type { Transition } from '../transition.js';
import { recordFinders } from './finders.js';

const HOUR_MS = 3_600_000;

export interface ProvedPrime extends Candidate {
  readonly certificate: object;
  readonly volunteer: { readonly id: number; readonly name: string };
  /** Every volunteer with a share in its test. */
  readonly finderIds: readonly number[];
  /** For a prime that a file has named: its finder and date there. It is no news, and no volunteer's find. */
  readonly imported?: { readonly finder: string | null; readonly foundAt: Date | null } | undefined;
}

async function listedAmong(tx: Tx, searchId: number, primes: readonly ProvedPrime[]): Promise<ProvedPrime[]> {
  const listed: ProvedPrime[] = [];
  for (const row of await tx.region.findMany({ where: { searchId }, omit: WITHOUT_BITMAPS })) {
    const region = rangeOf(row);
    const inside = primes.filter((prime) => positionOf(region, prime) !== undefined);
    if (inside.length === 0) continue;
    const { members } = await tx.region.findUniqueOrThrow({
      where: { id: row.id },
      select: { members: true },
    });
    const bitmap = members === null ? new Uint8Array() : unpackBitmap(members);
    listed.push(...inside.filter((prime) => hasCell(bitmap, Number(positionOf(region, prime)))));
  }
  return listed;
}

/** Conditions of which a search meets one if it has any of these primes, which are of one form. */
function mayHold(primes: readonly Candidate[]): Prisma.SearchWhereInput[] {
  const [own, ...powers] = kindredCodes(present(primes[0]));
  const ns = primes.map(({ n }) => n).toSorted((a, b) => a - b);
  const ks = primes.map(({ k }) => k);
  const reaching = {
    kFrom: { lte: ks.reduce(greater) },
    kTo: { gte: ks.reduce(lesser) },
    nFrom: { lte: ns.at(-1) },
    nTo: { gte: ns[0] },
  };
  return [
    { formCode: own, OR: [{ family: 'cullen' }, { regions: { some: reaching } }] },
    { formCode: { in: powers } },
  ];
}

/** Every search that has any of these primes among its candidates, with those. `own` is known to have them all. */
async function searchesWith(
  tx: Tx,
  primes: readonly ProvedPrime[],
  own?: Search,
): Promise<Map<Search, readonly ProvedPrime[]>> {
  const near = await tx.search.findMany({
    where: { id: { not: own?.id }, OR: [...groupBy(primes, formCode).values()].flatMap(mayHold) },
    orderBy: { id: 'asc' },
  });
  const searches = new Map<Search, readonly ProvedPrime[]>(own && [[own, primes]]);
  for (const search of near) {
    const range = rangeOf(search);
    const inside = primes.filter((prime) => positionOf(range, prime) !== undefined);
    if (inside.length > 0)
      searches.set(search, search.source === 'list' ? await listedAmong(tx, search.id, inside) : inside);
  }
  return searches;
}

/** Returns the names of those that the grid did not have. */
async function insertPrimes(
  tx: Tx,
  primes: readonly ProvedPrime[],
  holdHours: ReadonlyMap<ProvedPrime, number>,
): Promise<Set<string>> {
  const now = Date.now();
  const rows = table('p', primes, {
    ...NUMBER_COLUMNS,
    digits: ['int', digitsOf],
    cullen: ['int', (prime) => cullenIndexOf(prime)],
    certificate: ['text', ({ certificate }) => JSON.stringify(certificate)],
    volunteer_id: ['int', ({ volunteer, imported }) => (imported === undefined ? volunteer.id : null)],
    finder: [
      'text',
      ({ volunteer, imported }) => (imported === undefined ? volunteer.name : imported.finder),
    ],
    found_at: ['text', ({ imported }) => new Date(imported?.foundAt ?? now).toISOString()],
    public_at: ['text', (prime) => new Date(now + (holdHours.get(prime) ?? 0) * HOUR_MS).toISOString()],
  });
  const added = await tx.$queryRaw<NumberKey[]>`
    WITH added AS (
      INSERT INTO primes (k, n, form, digits, cullen, certificate, volunteer_id, finder, found_at, public_at)
      SELECT k, n, form, digits, cullen, certificate::jsonb, volunteer_id, finder, found_at::timestamptz, public_at::timestamptz
      FROM ${rows} ORDER BY n, k ON CONFLICT DO NOTHING RETURNING id, k, n, form, volunteer_id
    ), announced AS (
      INSERT INTO announcements (prime_id, kind) SELECT id, 'prime' FROM added WHERE volunteer_id IS NOT NULL ORDER BY id
    )
    SELECT k, n, form AS "formCode" FROM added`;
  return new Set(added.map(decoded).map(formatCandidate));
}

/** The search that found some primes, if one did. A hunt holds them all back, but lists only its hits. */
export interface Finding {
  readonly search?: Search;
  readonly isListed?: (prime: Candidate) => boolean;
}

/**
 * Stores proved primes, and lists each under every search that has it: one of them may have counted it as composite,
 * on someone's word. A new prime keeps the longest hold among those searches, by whatever way it was found.
 */
export async function recordPrimes(
  t: Transition,
  primes: readonly ProvedPrime[],
  { search: own, isListed = () => true }: Finding = {},
): Promise<void> {
  if (primes.length === 0) return;
  const searches = await searchesWith(t.tx, primes, own);
  const holdHours = new Map<ProvedPrime, number>();
  for (const [search, inside] of searches)
    for (const prime of inside) holdHours.set(prime, Math.max(search.holdHours, holdHours.get(prime) ?? 0));
  const added = await insertPrimes(t.tx, primes, holdHours);
  await recordFinders(
    t.tx,
    primes.filter((prime) => prime.imported === undefined && added.has(formatCandidate(prime))),
  );
  for (const [search, inside] of searches)
    await linkPrimes(t.tx, search, search === own ? inside.filter(isListed) : inside);
  for (const prime of primes) {
    const name = formatCandidate(prime);
    if (!added.has(name)) continue;
    t.lines.push([
      'info',
      `${name} is prime (${plural(digitsOf(prime), 'digit')}), found by ${nameOf(prime.volunteer)}.`,
    ]);
    t.wake('study', 'found');
  }
}
