import type { Grid } from '../core/context.js';
import { sumOf } from '../core/lists.js';
import { array } from '../core/sql.js';
import { ACTIVITY_SECONDS } from '../ledger/results/credit.js';
import { countOnline } from './workers.js';

export interface Pace {
  readonly testsPerSecond: number;
  /** Seconds of one thread of speed 1, for each second that passes. */
  readonly speed: number;
}

/** By the id of the search. */
export type Paces = ReadonlyMap<number, Pace>;

export const STILL: Pace = { testsPerSecond: 0, speed: 0 };
/** The id under which work on doubts is recorded. */
export const RECHECKS = 0;

/** Large tests end hours apart, so a pace is taken over the shortest of these that holds enough work. */
const WINDOWS_SECONDS = [60, 900, 4 * 3600, 48 * 3600, 14 * 86_400, 180 * 86_400];
const ENOUGH_ROWS = 4;
/** A job of over a minute counts while it is under way, and a window must be this many times as long as it. */
const LONG_JOB = { seconds: 60, inAWindow: 20 };

interface UnderWay {
  readonly id: number;
  readonly longest: number;
  /** The seconds that their workers say are done. */
  readonly done: number;
}

async function readLongJobs({ db }: Grid): Promise<Map<number, UnderWay>> {
  const rows = await db.$queryRaw<UnderWay[]>`
    SELECT id, max(seconds) AS longest, sum(progress * seconds) AS done FROM (
      SELECT COALESCE(j.search_id, ${RECHECKS}) AS id, j.seconds, max(progress) AS progress
      FROM jobs j JOIN leases ON job_id = j.id WHERE j.state = 'out' AND j.seconds > ${LONG_JOB.seconds} GROUP BY j.id
    ) AS long GROUP BY id`;
  return new Map(rows.map((row) => [row.id, row]));
}

/** The pace of each of these running searches. With no worker online there is none. */
export async function measurePaces(
  grid: Grid,
  searches: readonly { id: number; createdAt: Date }[],
): Promise<Paces> {
  const paces = new Map<number, Pace>();
  const now = Date.now();
  let unsure = searches.length > 0 && (await countOnline(grid)).online > 0 ? searches : [];
  const long = unsure.length > 0 ? await readLongJobs(grid) : undefined;
  for (const window of WINDOWS_SECONDS) {
    if (unsure.length === 0) break;
    const start = Math.floor(now / 1000 / ACTIVITY_SECONDS) * ACTIVITY_SECONDS * 1000 - window * 1000;
    const rows = await grid.db.$queryRaw<{ id: number; rows: number; tests: number; seconds: number }[]>`
      SELECT search_id AS id, count(*)::int AS rows, sum(tests)::float8 AS tests, sum(seconds) AS seconds FROM activity
      WHERE at >= ${new Date(start)} AND search_id = ANY(${array(
        'int',
        unsure.map(({ id }) => id),
      )}) GROUP BY 1`;
    const sums = new Map(rows.map((row) => [row.id, row]));
    for (const { id, createdAt } of unsure) {
      const { tests = 0, seconds = 0 } = sums.get(id) ?? {};
      const elapsed = Math.max(1, (now - Math.max(start, createdAt.getTime())) / 1000);
      // As much was under way at the start of a window as at its end, unless the search began within it.
      const underWay = createdAt.getTime() >= start ? (long?.get(id)?.done ?? 0) : 0;
      paces.set(id, { testsPerSecond: tests / elapsed, speed: (seconds + underWay) / elapsed });
    }
    const isEnough = (id: number): boolean =>
      (sums.get(id)?.rows ?? 0) >= ENOUGH_ROWS &&
      window >= LONG_JOB.inAWindow * (long?.get(id)?.longest ?? 0);
    unsure = unsure.filter(({ id, createdAt }) => !isEnough(id) && createdAt.getTime() < start);
  }
  return paces;
}

/** The grid's pace is that of its searches together. */
export function sumOfPaces(paces: Paces): Pace {
  const all = [...paces.values()];
  return {
    testsPerSecond: sumOf(all, (pace) => pace.testsPerSecond),
    speed: sumOf(all, (pace) => pace.speed),
  };
}

/** How long this much processor time takes. It is not known until some work has been timed. */
export function secondsAt({ speed }: Pace, processorSeconds: number): number | undefined {
  return speed > 0 ? processorSeconds / speed : undefined;
}
