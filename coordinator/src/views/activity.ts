import type { Activity } from '@prothgrid/shared/api';
import type { Grid } from '../core/context.js';
import { array } from '../core/sql.js';
import { Prisma } from '../generated/client.js';
import { ACTIVITY_SECONDS } from '../ledger/results/credit.js';

const MOST_POINTS = 180;

function ofSearch(searchId: number | undefined): Prisma.Sql {
  return searchId === undefined ? Prisma.empty : Prisma.sql`AND search_id = ${searchId}`;
}

/** Whole steps only, since the step now under way would always read as a fall. */
export async function readActivity(
  { db }: Grid,
  minutes: number,
  hiddenIds: readonly number[],
  searchId?: number,
): Promise<Activity> {
  const stepSeconds = ACTIVITY_SECONDS * Math.ceil((minutes * 60) / ACTIVITY_SECONDS / MOST_POINTS);
  const count = Math.ceil((minutes * 60) / stepSeconds);
  const first = Math.floor(Date.now() / 1000 / stepSeconds) - count;
  const rows = await db.$queryRaw<{ step: number; tests: number; factors: number }[]>`
    SELECT floor(date_part('epoch', at) / ${stepSeconds}::int) AS step, sum(tests)::float8 AS tests, sum(factors)::float8 AS factors
    FROM activity WHERE at >= ${new Date(first * stepSeconds * 1000)} ${ofSearch(searchId)}
      AND search_id <> ALL(${array('int', hiddenIds)}) GROUP BY 1`;
  const steps = new Map(rows.map((row) => [row.step, row]));
  const points = Array.from({ length: count }, (_, at) => ({
    at: new Date((first + at) * stepSeconds * 1000).toISOString(),
    testsPerSecond: (steps.get(first + at)?.tests ?? 0) / stepSeconds,
    factorsPerSecond: (steps.get(first + at)?.factors ?? 0) / stepSeconds,
  }));
  return { stepSeconds, points };
}
