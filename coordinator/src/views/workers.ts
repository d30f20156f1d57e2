import type { Overview, Page, ProgramVersion, Worker } from '@prothgrid/shared/api';
import type { Grid } from '../core/context.js';
import { array } from '../core/sql.js';
import type { Hunt, JobKind } from '../generated/client.js';
import { hiddenWorkFor, type Viewer } from './holds.js';
import { SHOWN_KIND } from './hunts.js';
import { cutPage, newestFirst, pageById, type PageQuery } from './paging.js';

export async function countOnline({ db, clock }: Grid): Promise<Overview['workers']> {
  const [row] = await db.$queryRaw<Overview['workers'][]>`
    SELECT count(*)::int AS online, coalesce(sum(threads), 0)::int AS threads, coalesce(sum(threads * speed), 0) AS speed
    FROM workers WHERE online_tick > ${clock.now()}`;
  return row ?? { online: 0, threads: 0, speed: 0 };
}

export async function isWorkUnderWay({ db, clock }: Grid): Promise<boolean> {
  const rows = await db.$queryRaw<unknown[]>`
    SELECT 1 AS found WHERE EXISTS (SELECT FROM jobs) AND EXISTS (SELECT FROM workers WHERE online_tick > ${clock.now()})`;
  return rows.length > 0;
}

type Work = Omit<NonNullable<Worker['current']>, 'searchId' | 'kind' | 'hunt'> & {
  kind: JobKind;
  hunt: Hunt | null;
  workerId: number;
  searchId: number | null;
  leases: number;
};

/** Of the jobs that a worker holds, the current one is the furthest on. */
async function readWork(
  { db }: Grid,
  workerIds: readonly number[],
  hiddenIds: readonly number[],
): Promise<Map<number, Work>> {
  const rows = await db.$queryRaw<Work[]>`
    SELECT DISTINCT ON (worker_id) worker_id AS "workerId", count(*) OVER (PARTITION BY worker_id)::int AS leases,
      kind::text, (SELECT hunt::text FROM searches WHERE id = search_id) AS hunt, search_id AS "searchId", n_from AS "nFrom", n_to AS "nTo", progress
    FROM leases JOIN jobs ON jobs.id = job_id
    WHERE worker_id = ANY(${array('int', workerIds)}) AND leases.state IN ('active', 'silent')
      AND coalesce(search_id, 0) <> ALL(${array('int', hiddenIds)})
    ORDER BY worker_id, progress DESC, started_tick`;
  return new Map(rows.map((row) => [row.workerId, row]));
}

export async function listWorkers(
  grid: Grid,
  query: PageQuery & { online?: boolean; volunteer?: number },
  viewer: Viewer,
): Promise<Page<Worker>> {
  const hidden = await hiddenWorkFor(grid, viewer);
  const isCounted = hidden.fromDay === undefined;
  const tick = grid.clock.now();
  const rows = await grid.db.worker.findMany({
    ...newestFirst(
      { volunteerId: query.volunteer, onlineTick: query.online === true ? { gt: tick } : undefined },
      query,
    ),
    include: { volunteer: { select: { id: true, name: true, trusted: true, state: true } }, build: true },
  });
  const works = await readWork(
    grid,
    rows.map(({ id }) => id),
    hidden.searchIds,
  );
  const workers = rows.map((row) => {
    const { id, volunteer, processor, kernel, threads, memory, speed } = row;
    const { jobs, failures, errors } = isCounted ? row : { jobs: 0, failures: 0, errors: 0 };
    const work = works.get(id);
    return {
      id,
      volunteer,
      online: row.onlineTick > tick,
      seenAt: row.seenAt.toISOString(),
      version: row.build.version,
      processor,
      kernel,
      threads,
      memory,
      speed,
      jobs,
      failures,
      errors,
      errorRate: (failures + errors) / Math.max(1, jobs + failures),
      countsHidden: !isCounted || undefined,
      leases: work?.leases ?? 0,
      current: work && {
        kind: SHOWN_KIND[work.kind],
        hunt: work.hunt ?? undefined,
        searchId: work.searchId ?? undefined,
        nFrom: work.nFrom,
        nTo: work.nTo,
        progress: work.progress,
      },
    };
  });
  return pageById(workers, query);
}

export async function listVersions({ db }: Grid, query: PageQuery): Promise<Page<ProgramVersion>> {
  const rows = await db.build.findMany({
    ...newestFirst({}, query),
    include: { _count: { select: { workers: true } } },
  });
  const { items, next } = cutPage(rows, query.limit, ({ id }) => id);
  return {
    items: items.map(({ version, refused, _count }) => ({ version, refused, workers: _count.workers })),
    next,
  };
}
