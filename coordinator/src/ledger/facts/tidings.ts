/** Who hears of a new prime: the log, its finders, the feed and the webhook. */
import type { Study } from '@prothgrid/engine/pool';
import { type Candidate, digitsOf, formatCandidate } from '@prothgrid/shared/numbers';
import { plural } from '@prothgrid/shared/units';
import { groupBy } from '../../core/lists.js';
import { table } from '../../core/sql.js';
import type { AnnouncementKind } from '../../generated/client.js';
import { nameOf } from '../rows/audit.js';
import type { Transition } from '../transition.js';
import { LETTERS_OWED } from './finders.js';
import { isFermat } from './value.js';

/** The feed shows no more than this, so no earlier news of a crowd would ever be read there. */
export const FEED_ENTRIES = 50;

export interface ProvedPrime extends Candidate {
  readonly certificate: object;
  readonly volunteer: { readonly id: number; readonly name: string };
  /** Every volunteer with a share in its test. */
  readonly finderIds: readonly number[];
  /** It is one of many small ones. Unless it divides a Fermat number, no line of the log and no worker tells of it. */
  readonly inCrowd?: boolean | undefined;
  /** Its whole study, if that is done already. */
  readonly study?: Study | undefined;
  /** For a prime that a file has named: its finder and date there. It is no news, and no volunteer's find. */
  readonly imported?: { readonly finder: string | null; readonly foundAt: Date | null } | undefined;
}

export type NewPrime = ProvedPrime & { readonly id: number };

const fermatOf = ({ study }: ProvedPrime): number | undefined => study?.divides.find(isFermat)?.m;

const isQuiet = (prime: ProvedPrime): boolean => prime.inCrowd === true && fermatOf(prime) === undefined;

function newsOf(prime: NewPrime): { id: number; kind: AnnouncementKind }[] {
  const { id, study } = prime;
  const found = { prime: true, twin: study?.twin === true, divisor: (study?.divides.length ?? 0) > 0 };
  return (['prime', 'twin', 'divisor'] as const).flatMap((kind) => (found[kind] ? [{ id, kind }] : []));
}

async function announce({ tx }: Transition, primes: readonly NewPrime[], hasWebhook: boolean): Promise<void> {
  const heard = primes.filter(
    (prime, at) => hasWebhook || !isQuiet(prime) || at >= primes.length - FEED_ENTRIES,
  );
  const rows = table('a', heard.flatMap(newsOf), {
    id: ['int', ({ id }) => id],
    kind: ['text', ({ kind }) => kind],
  });
  await tx.$executeRaw`INSERT INTO announcements (prime_id, kind) SELECT id, kind::"AnnouncementKind" FROM ${rows}`;
}

async function recordFinders({ tx }: Transition, primes: readonly NewPrime[]): Promise<void> {
  const shares = primes.flatMap((prime) => prime.finderIds.map((volunteerId) => ({ prime, volunteerId })));
  const rows = table('f', shares, {
    prime_id: ['int', ({ prime }) => prime.id],
    volunteer_id: ['int', ({ volunteerId }) => volunteerId],
    told: ['bool', ({ prime }) => isQuiet(prime)],
    divisor_untold: ['bool', ({ prime }) => fermatOf(prime) !== undefined],
  });
  await tx.$executeRaw`
    INSERT INTO finders (prime_id, volunteer_id, told, divisor_untold, unmailed)
    SELECT f.*, CASE WHEN told THEN 0 ELSE (SELECT ${LETTERS_OWED} FROM primes p WHERE p.id = f.prime_id) END FROM ${rows}
    ON CONFLICT DO NOTHING`;
}

function* linesOn(primes: readonly NewPrime[]): Generator<string> {
  for (const prime of primes.filter((each) => !isQuiet(each))) {
    const [name, m] = [formatCandidate(prime), fermatOf(prime)];
    yield `${name} is prime (${plural(digitsOf(prime), 'digit')}), found by ${nameOf(prime.volunteer)}.`;
    if (m !== undefined) yield `${name} divides the Fermat number F${m}.`;
  }
  for (const [finder, crowd] of groupBy(primes.filter(isQuiet), ({ volunteer }) => nameOf(volunteer))) {
    const digits = crowd.reduce((most, prime) => Math.max(most, digitsOf(prime)), 0);
    yield `${plural(crowd.length, 'prime')} of up to ${plural(digits, 'digit')}, found by ${finder}.`;
  }
}

/** For primes that have just been stored, in the order of their ids. */
export async function tellOfPrimes(
  t: Transition,
  primes: readonly NewPrime[],
  hasWebhook: boolean,
): Promise<void> {
  if (primes.length === 0) return;
  const finds = primes.filter(({ imported }) => imported === undefined);
  await announce(t, finds, hasWebhook);
  await recordFinders(t, finds);
  for (const line of linesOn(primes)) t.lines.push(['info', line]);
  t.wake('study', 'found');
}
