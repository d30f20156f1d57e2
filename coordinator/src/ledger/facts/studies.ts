import type { Study, StudyPart } from '@prothgrid/engine/pool';
import type { Candidate } from '@prothgrid/shared/numbers';
import type { Grid } from '../../core/context.js';
import { bitsIn, type Coded, decoded } from '../../core/forms.js';
import { array } from '../../core/sql.js';
import { Prisma } from '../../generated/client.js';
import { CLAIM_MS } from '../../policy/terms.js';
import { IS_UNFINISHED } from '../rows/region.js';
import { HAS_OPEN_STRETCH } from '../rows/stretch.js';
import { transact } from '../transition.js';
import { LETTERS_OWED } from './finders.js';

const BATCH_PRIMES = 128;
/** A prime of more bits than this is studied alone, so that its answer is not lost with a batch, and in two parts. */
export const BATCHED_BITS = 20_000;

export interface UnstudiedPrime extends Candidate {
  readonly id: number;
  readonly imported: boolean;
}

/** The primes of the smallest search that may wait for nothing else. Those of a vast one must not hold it up. */
const AWAITED = Prisma.sql`id IN (SELECT prime_id FROM search_primes WHERE search_id = (
  SELECT id FROM searches s
  WHERE state = 'running' AND NOT EXISTS (SELECT FROM regions r WHERE r.search_id = s.id AND ${IS_UNFINISHED})
    AND NOT ${HAS_OPEN_STRETCH}
  ORDER BY tested + reused, id LIMIT 1))`;

async function claim({ db, clock }: Grid, part: StudyPart, among: Prisma.Sql): Promise<UnstudiedPrime[]> {
  const primes = await db.$queryRaw<(UnstudiedPrime & Coded)[]>`
    WITH open AS (
      SELECT id, ${bitsIn('n', 'form')} AS bits FROM primes
      WHERE NOT studied AND partly_studied = ${part === 'rest'} AND study_tick < ${clock.now()} AND ${among}
      ORDER BY n LIMIT ${BATCH_PRIMES} FOR NO KEY UPDATE SKIP LOCKED
    )
    UPDATE primes SET study_tick = ${clock.now() + CLAIM_MS}
    WHERE id IN (SELECT id FROM open WHERE round(bits) <= ${BATCHED_BITS} UNION (SELECT id FROM open ORDER BY bits LIMIT 1))
    RETURNING id, k, n, form AS "formCode", volunteer_id IS NULL AS imported`;
  return primes.map(decoded);
}

/** Primes whose study has come to this part. */
export async function claimStudies(grid: Grid, part: StudyPart): Promise<UnstudiedPrime[]> {
  const awaited = await claim(grid, part, AWAITED);
  return awaited.length > 0 ? awaited : claim(grid, part, Prisma.sql`TRUE`);
}

/** With `forMs` = 0 the claims are given up. */
export async function renewStudies(
  { db, clock }: Grid,
  ids: readonly number[],
  forMs = CLAIM_MS,
): Promise<void> {
  await db.$executeRaw`UPDATE primes SET study_tick = ${clock.now() + forMs} WHERE id = ANY(${array('int', ids)})`;
}

/** The answer to one part of a prime's study, or with no `part` to all of it. */
export type StudiedPrime = UnstudiedPrime & Study & { readonly part?: StudyPart | undefined };

export function recordStudies(grid: Grid, studies: readonly StudiedPrime[]): Promise<void> {
  const answers = studies.map(({ id, divides, twin, twinCertificate, part }) => ({
    id,
    divides,
    twin: twin === true,
    proof: twinCertificate,
    whole: part !== 'first',
  }));
  const news = studies
    .filter(({ imported }) => !imported)
    .flatMap(({ id: primeId, twin, divides }) => [
      ...(twin === true ? [{ primeId, kind: 'twin' as const }] : []),
      ...(divides.length > 0 ? [{ primeId, kind: 'divisor' as const }] : []),
    ]);
  return transact(grid, async (t) => {
    // A claim that has lapsed may bring a first part after the whole, which must stand.
    await t.tx.$executeRaw`
      WITH changed AS (
        UPDATE primes SET studied = a.whole, partly_studied = true, study_tick = 0, divides = a.divides,
          twin = old.twin OR a.twin, twin_certificate = coalesce(a.proof, old.twin_certificate)
        FROM jsonb_to_recordset(${JSON.stringify(answers)}::text::jsonb)
            AS a(id int, divides jsonb, twin boolean, proof jsonb, whole boolean)
          JOIN primes old USING (id)
        WHERE primes.id = a.id AND NOT primes.studied
        RETURNING primes.id, primes.digits, a.divides, a.divides <> old.divides AS divisor, a.twin AND NOT old.twin AS twin
      )
      UPDATE finders f SET divisor_untold = divisor_untold OR p.divisor, unmailed = unmailed + ${LETTERS_OWED}
      FROM changed p WHERE f.prime_id = p.id AND (p.divisor OR p.twin)`;
    if (news.length > 0) await t.tx.announcement.createMany({ data: news, skipDuplicates: true });
    t.wake('finish');
    if (studies.some(({ part }) => part === 'first')) t.wake('study');
    if (news.length > 0) t.wake('found');
  });
}
