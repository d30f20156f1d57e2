import { present } from '@prothgrid/shared/errors';
import { type Candidate, cullenIndexOf, digitsOf, formCode } from '@prothgrid/shared/numbers';
import { hasCell, positionOf } from '@prothgrid/shared/regions';
import { unpackBitmap } from '../../core/bitmaps.js';
import { kindredCodes } from '../../core/forms.js';
import { greater, groupBy, lesser } from '../../core/lists.js';
import { NUMBER_COLUMNS, table } from '../../core/sql.js';
import type { Prisma, Search } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';
import { rangeOf, WITHOUT_BITMAPS } from '../rows/region.js';
import { linkPrimes } from '../rows/stops.js';
import type { Transition } from '../transition.js';
import { type NewPrime, type ProvedPrime, tellOfPrimes } from './tidings.js';

const HOUR_MS = 3_600_000;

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

/** A hunt that has ended may never have looked at a prime in its range, and has no claim on it. */
const HOLDING_HUNT = {
  hunt: { not: null },
  holdHours: { gt: 0 },
  state: { in: ['running', 'paused'] },
} satisfies Prisma.SearchWhereInput;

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
    { formCode: own, OR: [{ family: 'cullen' }, { regions: { some: reaching } }, HOLDING_HUNT] },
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

/** Returns those that the grid did not have, with their ids. */
async function insertPrimes(
  tx: Tx,
  primes: readonly ProvedPrime[],
  holdHours: ReadonlyMap<ProvedPrime, number>,
): Promise<NewPrime[]> {
  const now = Date.now();
  const rows = table(
    'p',
    [...primes.entries()].map(([place, prime]) => ({ ...prime, place, hold: holdHours.get(prime) ?? 0 })),
    {
      ...NUMBER_COLUMNS,
      place: ['int', ({ place }) => place],
      digits: ['int', digitsOf],
      cullen: ['int', (prime) => cullenIndexOf(prime)],
      certificate: ['text', ({ certificate }) => JSON.stringify(certificate)],
      volunteer_id: ['int', ({ volunteer, imported }) => (imported === undefined ? volunteer.id : null)],
      finder: [
        'text',
        ({ volunteer, imported }) => (imported === undefined ? volunteer.name : imported.finder),
      ],
      found_at: ['float8', ({ imported }) => imported?.foundAt?.getTime() ?? now],
      public_at: ['float8', ({ hold }) => Math.floor(now + hold * HOUR_MS)],
      divides: ['text', ({ study }) => study && JSON.stringify(study.divides)],
      twin_certificate: [
        'text',
        ({ study }) => study?.twinCertificate && JSON.stringify(study.twinCertificate),
      ],
    },
  );
  // There may be thousands, and Prisma is slow over so many rows.
  const [added] = await tx.$queryRaw<{ pairs: [place: number, id: number][] | null }[]>`
    WITH given AS (SELECT * FROM ${rows}), added AS (
      INSERT INTO primes (k, n, form, digits, cullen, certificate, volunteer_id, finder, found_at, public_at,
        studied, partly_studied, divides, twin, twin_certificate)
      SELECT k, n, form, digits, cullen, certificate::jsonb, volunteer_id, finder, to_timestamp(found_at / 1000), to_timestamp(public_at / 1000),
        divides IS NOT NULL, divides IS NOT NULL, COALESCE(divides, '[]')::jsonb, twin_certificate IS NOT NULL, twin_certificate::jsonb
      FROM given ORDER BY n, k ON CONFLICT DO NOTHING RETURNING id, k, n, form
    )
    SELECT json_agg(json_build_array(place, id) ORDER BY id) AS pairs FROM added JOIN given USING (k, n, form)`;
  return (added?.pairs ?? []).map(([place, id]) => ({ ...present(primes[place]), id }));
}

/** The search that found some primes, if one did. A hunt holds them all back, but lists only its hits. */
export interface Finding {
  readonly search?: Search;
  readonly isListed?: (prime: Candidate) => boolean;
  /** Whether a webhook waits for every prime, even of a crowd. */
  readonly hasWebhook?: boolean;
}

/**
 * Stores proved primes, and lists each under every search that has it: one of them may have counted it as composite,
 * on someone's word. A new prime keeps the longest hold among those searches, by whatever way it was found.
 */
export async function recordPrimes(
  t: Transition,
  primes: readonly ProvedPrime[],
  { search: own, isListed = () => true, hasWebhook = false }: Finding = {},
): Promise<void> {
  if (primes.length === 0) return;
  const searches = await searchesWith(t.tx, primes, own);
  const holdHours = new Map<ProvedPrime, number>();
  for (const [search, inside] of searches)
    for (const prime of inside) holdHours.set(prime, Math.max(search.holdHours, holdHours.get(prime) ?? 0));
  const added = await insertPrimes(t.tx, primes, holdHours);
  for (const [search, inside] of searches) {
    if (search === own) await linkPrimes(t.tx, search, inside.filter(isListed));
    // Another hunt lists its hits when it comes to them.
    else if (search.hunt === null) await linkPrimes(t.tx, search, inside);
  }
  await tellOfPrimes(t, added, hasWebhook);
}
