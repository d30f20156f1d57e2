import type { Grid } from '../../core/context.js';
import { Prisma } from '../../generated/client.js';
import { SLOW } from '../../policy/terms.js';
import { AGAIN, type JobOffer, offerJobs } from '../queues.js';
import { OFFER_COLUMNS } from '../rows/job.js';
import { CAN_BE_CUT, nextWaitingRegion } from '../rows/region.js';
import { HAS_STRETCH_TO_CUT, ofNextList } from '../rows/stretch.js';
import { SLOW_MS } from '../rows/terms.js';

/** A worker this far on is left to finish, if it still reports and has not taken this many times too long. */
const NEARLY_THROUGH = 0.9;
const PATIENCE = 4;
const HEARTBEATS_MISSED = 2;
/** A job that is not raced is looked at again after this share of its wait. */
const LOOK_AGAIN = 0.25;

/**
 * Offers a job that is out to one more worker, and the first verified result counts. That is done when its search has
 * nothing else left to cut and its workers are slow, each further race waiting longer; and when all that has come
 * back for it is a bare claim that no verifier has got to, since an honest proof would settle it for nothing.
 * A rival cannot use unchecked milestones, so a test whose worker has left some and fallen quiet waits for its hand-over.
 */
export async function raceJobs(grid: Grid): Promise<void> {
  const now = grid.clock.now();
  const heardSince = now - 1000 * HEARTBEATS_MISSED * grid.settings.heartbeatSeconds;
  const hasNothingElse = Prisma.sql`CASE WHEN s.id IS NULL THEN NOT EXISTS (SELECT FROM doubts WHERE job_id IS NULL)
    WHEN s.hunt IS NOT NULL THEN NOT ${HAS_STRETCH_TO_CUT} AND ${ofNextList('id')} IS NULL
    ELSE NOT EXISTS (SELECT FROM regions r WHERE r.search_id = s.id AND ${CAN_BE_CUT}) AND ${nextWaitingRegion(now)} IS NULL END`;
  const raced = await grid.db.$queryRaw<JobOffer[]>`
    WITH due AS (
      SELECT j.id, ${SLOW_MS} AS slow, NOT j.offered AND CASE
        WHEN EXISTS (SELECT FROM results WHERE job_id = j.id) THEN
          NOT EXISTS (SELECT FROM leases WHERE job_id = j.id AND state = 'active') AND (
            SELECT bool_and(check_kind = 'rationed' AND claim_tick < ${now}
              AND created_tick + GREATEST(${1000 * SLOW.leastSeconds}::float8, 1000 * j.seconds) < ${now})
            FROM results WHERE job_id = j.id)
        ELSE (
          SELECT ${now} - max(started_tick) > count(*) * ${SLOW_MS} AND NOT bool_or(progress > ${NEARLY_THROUGH}
            AND heard_tick > ${heardSince} AND ${now} - started_tick < ${PATIENCE * SLOW.factor * 1000}::float8 * j.seconds)
            AND (j.checked = j.reached OR max(heard_tick) > ${heardSince})
          FROM leases WHERE job_id = j.id AND state = 'active'
        ) AND ${hasNothingElse} END AS raced
      FROM jobs j LEFT JOIN searches s ON s.id = j.search_id
      WHERE j.race_tick < ${now} AND j.state = 'out' FOR NO KEY UPDATE OF j SKIP LOCKED
    ), looked AS (
      UPDATE jobs j SET offered = offered OR due.raced IS TRUE, race_tick = ${now} + ${LOOK_AGAIN}::float8 * due.slow
      FROM due WHERE j.id = due.id RETURNING ${OFFER_COLUMNS}, due.raced
    )
    SELECT id, kind, "sizeClass", "searchId", ${AGAIN}::int AS priority FROM looked WHERE raced`;
  if (raced.length === 0) return;
  await offerJobs(grid, raced);
  grid.news.publish({ wakes: ['dispatch'] });
}
