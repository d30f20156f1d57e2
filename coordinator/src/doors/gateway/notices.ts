import { isDeepStrictEqual } from 'node:util';
import { submissionOf } from '@prothgrid/shared/api';
import { candidateJson, formOf } from '@prothgrid/shared/numbers';
import { knowsForm, PROTH_FORM } from '@prothgrid/shared/protocol';
import type { Grid } from '../../core/context.js';
import { startLoop, type Stoppable } from '../../core/loop.js';
import type { LeaseKey } from '../../core/news.js';
import type { VolunteerState } from '../../generated/client.js';
import { takeDivisors, takeFinds } from '../../ledger/facts/finders.js';
import { readFindRules } from '../../ledger/facts/rules.js';
import { readLeaseStates } from '../../ledger/leases/renew.js';
import { nameOfLease } from '../../ledger/rows/lease.js';
import { readStandings } from '../../views/standings.js';
import { entryOf } from '../announcements/letter.js';
import { refusalOfVersion, refusalOfVolunteer } from './refusal.js';
import type { Roster } from './roster.js';

/** Credit and finds are gathered for this long. Recalls and bans go at once. */
const EVERY_MS = 1000;
/** A coordinator that dies just after a ban tells no one of it, so the others also look this often. */
const LOOK_MS = 30_000;
const FINDS_IN_A_ROUND = 500;

/** The database has the last word: a lease may have been granted anew since it was recalled. */
async function cancelUnwanted(grid: Grid, roster: Roster, leases: readonly LeaseKey[]): Promise<void> {
  const held = leases.filter(({ workerId, jobId }) => roster.ofWorker(workerId)?.held.has(jobId));
  const states = await readLeaseStates(grid, held);
  for (const lease of held)
    if ((states.get(nameOfLease(lease)) ?? 'ended') === 'ended')
      roster.ofWorker(lease.workerId)?.cancel(lease.jobId);
}

async function turnAwayUnwelcome({ db, clock }: Grid, roster: Roster): Promise<void> {
  const unwelcome = await db.$queryRaw<{ id: number; state: VolunteerState; version: string }[]>`
    SELECT w.id, v.state::text, b.version
    FROM workers w JOIN volunteers v ON v.id = w.volunteer_id JOIN builds b ON b.id = w.build_id
    WHERE w.online_tick > ${clock.now()} AND (v.state <> 'active' OR b.refused)`;
  for (const { id, state, version } of unwelcome)
    roster
      .ofWorker(id)
      ?.connection.refuse(state === 'active' ? refusalOfVersion(version) : refusalOfVolunteer(state));
}

async function tellCredit(grid: Grid, roster: Roster, volunteerIds: readonly number[]): Promise<void> {
  if (volunteerIds.length === 0) return;
  for (const [id, standing] of await readStandings(grid, volunteerIds)) {
    for (const session of roster.ofVolunteer(id)) {
      if (isDeepStrictEqual(standing, session.standing)) continue;
      session.standing = standing;
      session.connection.send({ type: 'credit', standing });
    }
  }
}

/** A finder who was away when a prime was confirmed is told on coming back. Returns whether there may be more. */
async function tellFinders(grid: Grid, roster: Roster): Promise<boolean> {
  const { listedDigits } = await readFindRules(grid.db);
  const prothOnly = roster.volunteerIds.filter((id) =>
    [...roster.ofVolunteer(id)].every(({ can }) => can.forms.every((form) => form === PROTH_FORM)),
  );
  const finds = await takeFinds(grid, roster.volunteerIds, FINDS_IN_A_ROUND, prothOnly);
  for (const find of finds) {
    const { digits, volunteerId, publicAt } = find;
    const entry = entryOf(find, listedDigits);
    const [submission, listed] = [submissionOf(entry), entry.listed];
    const heldUntil = publicAt > new Date() ? publicAt.toISOString() : undefined;
    for (const { connection, can } of roster.ofVolunteer(volunteerId))
      if (knowsForm(can, formOf(find)))
        connection.send({ type: 'prime', ...candidateJson(find), digits, submission, listed, heldUntil });
  }
  const divisors = await takeDivisors(grid, roster.volunteerIds, FINDS_IN_A_ROUND);
  for (const find of divisors) {
    const { k, n, divides, volunteerId } = find;
    const entry = entryOf(find, listedDigits);
    const submission = entry.comment === undefined ? undefined : submissionOf(entry);
    for (const { connection } of roster.ofVolunteer(volunteerId))
      connection.send({ type: 'divisor', k: `${k}`, n, divides, submission });
  }
  return Math.max(finds.length, divisors.length) === FINDS_IN_A_ROUND;
}

/** What is owed to the workers. Each part is taken before its query, so that news which comes meanwhile is kept. */
interface Owed {
  recalled: LeaseKey[];
  credited: Set<number>;
  unwelcome: boolean;
  found: boolean;
}

function nothingOwed(): Owed {
  return { recalled: [], credited: new Set(), unwelcome: false, found: false };
}

/** Passes the grid's news on to this coordinator's workers. With no news it makes no query. */
export function startNotices(grid: Grid, roster: Roster): Stoppable {
  const { news } = grid;
  let owed = nothingOwed();
  let lookedAt = performance.now();
  const oweEverything = (): void => {
    const recalled = [...roster.sessions].flatMap(({ workerId, held }) =>
      [...held.keys()].map((jobId) => ({ workerId, jobId })),
    );
    owed = { recalled, credited: new Set(roster.volunteerIds), unwelcome: true, found: true };
  };

  const loop = startLoop(grid, { name: 'Telling workers', everyMs: EVERY_MS }, async () => {
    const { recalled, credited, unwelcome, found } = owed;
    const arrived = [...roster.arrived];
    owed = nothingOwed();
    roster.arrived.clear();
    if (roster.sessions.size === 0) return;
    try {
      if (unwelcome || arrived.length > 0 || performance.now() - lookedAt > LOOK_MS) {
        await turnAwayUnwelcome(grid, roster);
        lookedAt = performance.now();
      }
      // A returning worker may have leases that ended while it was away.
      const brought = arrived.flatMap(({ workerId, held }) =>
        [...held.keys()].map((jobId) => ({ workerId, jobId })),
      );
      await cancelUnwanted(grid, roster, [...recalled, ...brought]);
      await tellCredit(grid, roster, [...credited]);
      if ((found || arrived.length > 0) && (await tellFinders(grid, roster))) owed.found = true;
    } catch (error) {
      oweEverything();
      throw error;
    }
  });

  news.on('gap', oweEverything);
  news.on('found', () => (owed.found = true));
  news.on('unwelcome', () => {
    owed.unwelcome = true;
    loop.wake();
  });
  news.on('recalled', (leases) => {
    const ours = leases.filter(({ workerId }) => roster.ofWorker(workerId) !== undefined);
    owed.recalled.push(...ours);
    if (ours.length > 0) loop.wake();
  });
  news.on('credited', (volunteerIds) => {
    for (const id of volunteerIds) {
      for (const session of roster.ofVolunteer(id)) {
        owed.credited.add(id);
        session.endDeferral();
      }
    }
  });
  return loop;
}
