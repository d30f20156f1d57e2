import { type Finds, NOTABLE_DIGITS, type PrimeClaim } from '@prothgrid/shared/api';
import { candidateJson, digitsOf, hasProthForm } from '@prothgrid/shared/numbers';
import { jobResultSchema } from '@prothgrid/shared/protocol';
import type { Grid } from '../core/context.js';
import { decoded, type NumberKey } from '../core/forms.js';
import { idsOf, sumOf } from '../core/lists.js';
import { readFinders } from '../ledger/facts/finders.js';
import { readFindRules } from '../ledger/facts/rules.js';
import { claimedPrimesOf, PACKED } from '../ledger/rows/job.js';
import { testSeconds } from '../policy/sizing.js';

/** No k of a grid makes a notable prime of a smaller b^n. */
const LEAST_NOTABLE_BITS = Math.floor((NOTABLE_DIGITS - 1) * Math.log2(10)) - 64;
const MOST_CLAIMS = 100;
/** The tests that each part takes: base 2 and the twin; and the five prime bases up to 12. */
const STUDY_TESTS = { first: 2, rest: 5 };

/** The notable primes that results claim, the largest first. They are for their finders and the operator alone. */
export async function listClaims({ db, clock }: Grid): Promise<PrimeClaim[]> {
  const rows = await db.result.findMany({
    where: { claimsPrime: true, job: { bits: { gte: LEAST_NOTABLE_BITS } } },
    include: { job: { select: { searchId: true, ...PACKED } } },
    orderBy: [{ job: { bits: 'desc' } }, { createdTick: 'asc' }],
    take: MOST_CLAIMS,
  });
  // Prisma reads the jobs in a second query, by when one may have been settled.
  const results = rows.filter(({ job }) => job !== null);
  if (results.length === 0) return [];
  const finderIds = await readFinders(db, idsOf(results));
  const volunteers = await db.volunteer.findMany({
    where: { id: { in: [...finderIds.values()].flat() } },
    select: { id: true, name: true },
    orderBy: { id: 'asc' },
  });
  const claims = results.flatMap(({ id, job, body, claimTick, progress, createdTick }) =>
    claimedPrimesOf({ job, body: jobResultSchema.parse(body) }).map((prime) => ({
      ...candidateJson(prime),
      digits: digitsOf(prime),
      searchId: job.searchId ?? undefined,
      finders: volunteers
        .filter((volunteer) => finderIds.get(id)?.includes(volunteer.id))
        .map((volunteer) => ({ volunteerId: volunteer.id, name: volunteer.name })),
      fraction: claimTick > clock.now() ? progress : undefined,
      waitedSeconds: Math.max(0, clock.now() - createdTick) / 1000,
    })),
  );
  return claims
    .filter(({ digits, finders }) => digits >= NOTABLE_DIGITS && finders.length > 0)
    .toSorted((a, b) => b.digits - a.digits)
    .slice(0, MOST_CLAIMS);
}

/** Primes of like size are priced together, since an import may leave a great many. */
async function readStudyBacklog({ db }: Grid): Promise<Finds['backlog']> {
  const rows = await db.$queryRaw<(NumberKey & { partly: boolean; primes: number })[]>`
    SELECT partly_studied AS partly, count(*)::int AS primes, min(k) AS k, avg(n)::int AS n, form AS "formCode"
    FROM primes WHERE NOT studied GROUP BY partly_studied, form, floor(8 * ln(n))`;
  const bands = rows.map(decoded);
  const priced = (some: typeof bands, tests: number): Finds['backlog']['first'] => ({
    primes: sumOf(some, ({ primes }) => primes),
    seconds: tests * sumOf(some, (band) => band.primes * testSeconds(band)),
  });
  const untouched = bands.filter(({ partly }) => !partly);
  return {
    first: priced(untouched, STUDY_TESTS.first),
    rest: priced(bands.filter(hasProthForm), STUDY_TESTS.rest),
  };
}

export async function describeFinds(grid: Grid): Promise<Finds> {
  const { db, settings } = grid;
  const mail = settings.mail && {
    addresses: await db.mailbox.count(),
    unsent: await db.finder.count({ where: { unmailed: { gt: 0 } } }),
  };
  return {
    ...(await readFindRules(db)),
    claims: await listClaims(grid),
    backlog: await readStudyBacklog(grid),
    mail,
  };
}
