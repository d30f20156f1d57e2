import { formedOfJson, formOf } from '@prothgrid/shared/numbers';
import { knowsForm } from '@prothgrid/shared/protocol';
import type { Grid } from '../../core/context.js';
import { startLoop, type Stoppable } from '../../core/loop.js';
import { listClaims } from '../../views/finds.js';
import type { Roster } from './roster.js';
import type { Session } from './session.js';

const EVERY_MS = 1000;
const NO_CLAIMS = '[]';

/** Shows each finder how far the verification of its primes has come. While none is claimed it makes no query. */
export function startClaimNotices(grid: Grid, roster: Roster): Stoppable {
  const told = new WeakMap<Session, string>();
  /** Those who have been told of a claim must also hear that it is gone. */
  let following = new Set<number>();
  let isOwed = true;
  grid.news.on('claimed', () => (isOwed = true));

  return startLoop(grid, { name: 'Telling of claimed primes', everyMs: EVERY_MS }, async () => {
    if (roster.sessions.size === 0 || !(isOwed || following.size > 0)) return;
    isOwed = false;
    const all = await listClaims(grid).catch((error: unknown) => {
      isOwed = true;
      throw error;
    });
    const finderIds = new Set(all.flatMap(({ finders }) => finders.map(({ volunteerId }) => volunteerId)));
    for (const id of new Set([...following, ...finderIds])) {
      const own = all
        .filter(({ finders }) => finders.some(({ volunteerId }) => volunteerId === id))
        .map(({ k, n, b, c, digits, fraction }) => ({ k, n, b, c, digits, fraction }));
      for (const session of roster.ofVolunteer(id)) {
        const claims = own.filter((claim) => knowsForm(session.can, formOf(formedOfJson(claim))));
        const text = JSON.stringify(claims);
        if ((told.get(session) ?? NO_CLAIMS) === text) continue;
        told.set(session, text);
        session.connection.send({ type: 'claims', claims });
      }
    }
    following = finderIds;
  });
}
