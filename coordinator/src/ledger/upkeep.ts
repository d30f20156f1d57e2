import type { Grid } from '../core/context.js';

const DAY_MS = 86_400_000;
/** Graphs go back a month. The pace of a drive is taken over a longer time, for which a row a day is enough. */
const ACTIVITY_DAYS = { fine: 30, daily: 365 };

export async function forgetOldActivity({ db }: Grid): Promise<void> {
  const daysAgo = (days: number): Date => new Date((Math.floor(Date.now() / DAY_MS) - days) * DAY_MS);
  await db.activity.deleteMany({ where: { at: { lt: daysAgo(ACTIVITY_DAYS.daily) } } });
  await db.$executeRaw`
    WITH fine AS (
      DELETE FROM activity WHERE at < ${daysAgo(ACTIVITY_DAYS.fine)} AND at <> date_trunc('day', at, 'UTC') RETURNING *
    )
    INSERT INTO activity AS a (at, search_id, tests, factors, seconds)
    SELECT date_trunc('day', at, 'UTC'), search_id, LEAST(sum(tests), 1e9), LEAST(sum(factors), 1e9), sum(seconds)
    FROM fine GROUP BY 1, 2
    ON CONFLICT (at, search_id) DO UPDATE
      SET tests = a.tests + EXCLUDED.tests, factors = a.factors + EXCLUDED.factors, seconds = a.seconds + EXCLUDED.seconds`;
}

/** For a database that no other process can have: what its rows say is claimed, online or uploading is not. */
export async function forgetLostProcesses({ db }: Grid): Promise<void> {
  await db.result.updateMany({ data: { claimTick: 0, createdTick: 0 } });
  await db.region.updateMany({ where: { claimTick: { gt: 0 } }, data: { claimTick: 0 } });
  await db.stretch.updateMany({ where: { stage: 'waiting', claimTick: { gt: 0 } }, data: { claimTick: 0 } });
  await db.prime.updateMany({ where: { studied: false }, data: { studyTick: 0 } });
  await db.worker.updateMany({ where: { onlineTick: { gt: 0 } }, data: { onlineTick: 0 } });
  await db.import.deleteMany({ where: { accepted: false } });
}
