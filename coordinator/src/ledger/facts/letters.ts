import type { Grid } from '../../core/context.js';
import { type Coded, decoded } from '../../core/forms.js';
import { table } from '../../core/sql.js';
import { transact } from '../transition.js';
import { type Find, FIND_COLUMNS } from './finders.js';

/** News of a prime this large goes at once. Smaller finds are gathered, since they may come by the hundred. */
const URGENT_DIGITS = 100_000;
const FINDS_IN_A_LETTER = 200;

export interface Letter {
  readonly volunteerId: number;
  readonly name: string;
  readonly address: string;
  /** With this one. */
  readonly attempts: number;
  /** The largest first. */
  readonly finds: readonly (Find & { readonly primeId: number; readonly unmailed: number })[];
}

/** Keeps a volunteer's address, or with null forgets it and all that was to be sent there. */
export function setMailbox(grid: Grid, volunteerId: number, address: string | null): Promise<void> {
  return transact(grid, async ({ tx }) => {
    if (address === null) {
      await tx.mailbox.deleteMany({ where: { volunteerId } });
      await tx.finder.updateMany({ where: { volunteerId, unmailed: { gt: 0 } }, data: { unmailed: 0 } });
      return;
    }
    await tx.$executeRaw`
      INSERT INTO mailboxes AS m (volunteer_id, address) VALUES (${volunteerId}, ${address})
      ON CONFLICT (volunteer_id) DO UPDATE SET address = EXCLUDED.address WHERE m.address <> EXCLUDED.address`;
  });
}

/** Takes the next letter that is due. No one else writes to that volunteer for `forMs`. */
export async function claimLetter({ db, clock }: Grid, forMs: number): Promise<Letter | undefined> {
  const now = clock.now();
  const [mailbox] = await db.$queryRaw<Omit<Letter, 'finds'>[]>`
    UPDATE mailboxes SET retry_tick = ${now + forMs}, attempts = attempts + 1 FROM volunteers
    WHERE volunteers.id = volunteer_id AND volunteer_id = (
      SELECT m.volunteer_id FROM finders f JOIN mailboxes m USING (volunteer_id) JOIN primes p ON p.id = f.prime_id
      WHERE f.unmailed > 0 AND m.retry_tick <= ${now} AND (m.gather_tick <= ${now} OR p.digits >= ${URGENT_DIGITS})
      ORDER BY p.digits DESC LIMIT 1 FOR NO KEY UPDATE OF m SKIP LOCKED)
    RETURNING volunteer_id AS "volunteerId", name, address, attempts`;
  if (mailbox === undefined) return undefined;
  const finds = await db.$queryRaw<(Letter['finds'][number] & Coded)[]>`
    SELECT ${FIND_COLUMNS}, p.id AS "primeId", f.unmailed FROM finders f JOIN primes p ON p.id = f.prime_id
    WHERE f.volunteer_id = ${mailbox.volunteerId} AND f.unmailed > 0 ORDER BY p.digits DESC, p.n DESC, p.k DESC LIMIT ${FINDS_IN_A_LETTER}`;
  return finds.length === 0 ? undefined : { ...mailbox, finds: finds.map(decoded) };
}

/** The letter has been taken, or refused for good. */
export async function closeLetter(
  { db, clock, settings }: Grid,
  { volunteerId, finds }: Letter,
): Promise<void> {
  const sent = table('s', finds, {
    id: ['int', ({ primeId }) => primeId],
    news: ['int', ({ unmailed }) => unmailed],
  });
  await db.$executeRaw`
    WITH rested AS (
      UPDATE mailboxes SET retry_tick = 0, attempts = 0, gather_tick = ${clock.now() + 1000 * settings.mailSeconds}
      WHERE volunteer_id = ${volunteerId}
    )
    UPDATE finders SET unmailed = GREATEST(0, unmailed - s.news) FROM ${sent}
    WHERE volunteer_id = ${volunteerId} AND prime_id = s.id`;
}

export async function putOffLetter(
  { db, clock }: Grid,
  { volunteerId }: Letter,
  forMs: number,
): Promise<void> {
  await db.mailbox.updateMany({ where: { volunteerId }, data: { retryTick: clock.now() + forMs } });
}
