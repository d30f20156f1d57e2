import type { Outlook, Page, Search, SearchDetail, SearchState } from '@prothgrid/shared/api';
import { present } from '@prothgrid/shared/errors';
import { formJson } from '@prothgrid/shared/numbers';
import type { Grid } from '../core/context.js';
import { formedOf } from '../core/forms.js';
import type { Search as Row } from '../generated/client.js';
import { IN_HAND, rangeOf } from '../ledger/rows/region.js';
import { findSearch } from '../ledger/rows/search.js';
import { mayHoldDoubts } from '../ledger/rows/search.js';
import { gradeOf } from './account/index.js';
import { chosenForms, searchesOfChoice } from './form-choice.js';
import { hidesProgress, type Hold, holdsFor, isProvisional, type Viewer } from './holds.js';
import { huntFields, readHuntDepths } from './hunts.js';
import { countJobs } from './operations.js';
import { readOutlooks } from './outlook.js';
import { measurePaces, type Paces, secondsAt, STILL } from './pace.js';
import { newestFirst, pageById, type PageQuery } from './paging.js';
import { countSearchesPrimes, countUnstudied } from './prime-counts.js';
import { readSchedule } from './schedule.js';
import { readSievePlan } from './sieve-plan.js';
import { countOnline } from './workers.js';

const NOTHING_DONE = {
  sieved: 0,
  tested: 0,
  reused: 0,
  skipped: 0,
  droppedCount: 0,
  assumed: 0,
  imported: 0,
  completedAt: null,
};

type Counted = Omit<Search, keyof Outlook | 'primes' | 'unstudied' | 'testsPerSecond'>;

function countersOf(stored: Row, holds: readonly Hold[]): Counted {
  const progressHidden = hidesProgress(holds, stored);
  const row: Row = progressHidden
    ? { ...stored, ...NOTHING_DONE, state: stored.state === 'complete' ? 'running' : stored.state }
    : stored;
  const provisional = isProvisional(holds, row);
  const { id, state, family, nFrom, nTo, priority, proofs, firstPrime, holdHours } = row;
  const { candidates, sieved, tested, reused, skipped, droppedCount, assumed, imported } = row;
  return {
    id,
    name: row.name ?? undefined,
    state,
    family,
    ...formJson(formedOf(row)),
    source: row.source === 'sieve_file' ? 'sieve-file' : row.source,
    ...huntFields(row),
    k: row.ks || undefined,
    nFrom,
    nTo,
    dropped: row.dropped || undefined,
    priority,
    proofs,
    firstPrime,
    holdHours,
    reserveSeconds: row.reserveSeconds ?? undefined,
    leaseSeconds: row.leaseSeconds ?? undefined,
    deadlineSeconds: row.deadlineSeconds ?? undefined,
    sieveTo: row.sieveTo?.toString(),
    sieveOnly: row.sieveOnly,
    candidates,
    sieved,
    tested,
    reused,
    skipped,
    droppedCandidates: droppedCount,
    assumed,
    imported,
    progress:
      candidates === 0 ? 1 : Math.min(1, (sieved + tested + reused + skipped - droppedCount) / candidates),
    sampled: row.hunt === null ? undefined : row.sampled,
    grade: row.sampled > 0 ? 'sampled' : gradeOf(row),
    provisional,
    progressHidden,
    createdAt: row.createdAt.toISOString(),
    completedAt: state === 'complete' && !provisional ? row.completedAt?.toISOString() : undefined,
  };
}

/** Why a search that has no work left still runs. */
async function waitOf(grid: Grid, row: Row, search: Counted, outlook: Outlook): Promise<Search['waitsFor']> {
  const { state, candidates, sieved, tested, reused, skipped } = search;
  if (state !== 'running') return undefined;
  if (sieved + tested + reused + skipped < candidates)
    return row.sieveOnly && outlook.processorSecondsLeft === 0 ? 'operator' : undefined;
  return (await mayHoldDoubts(grid.db, rangeOf(row))) ? 'recheck' : 'study';
}

/** Every figure of a search is worked out here, for lists, pages and the overview alike. */
export async function summarise(
  grid: Grid,
  rows: readonly Row[],
  viewer: Viewer,
  measured?: Paces,
): Promise<Search[]> {
  const holds = await holdsFor(grid, viewer);
  const moving = rows.filter((row) => row.state === 'running' && !hidesProgress(holds, row));
  const [primes, unstudied, outlooks, paces] = await Promise.all([
    countSearchesPrimes(grid, rows, viewer),
    countUnstudied(
      grid,
      rows.map(({ id }) => id),
      viewer,
    ),
    readOutlooks(grid, rows, holds),
    measured ?? measurePaces(grid, moving),
  ]);
  const searches: Search[] = [];
  for (const row of rows) {
    const [counters, outlook, pace] = [
      countersOf(row, holds),
      present(outlooks.get(row.id)),
      paces.get(row.id) ?? STILL,
    ];
    const waitsFor = await waitOf(grid, row, counters, outlook);
    searches.push({
      ...counters,
      ...outlook,
      primes: primes.get(row.id) ?? 0,
      unstudied: unstudied.get(row.id) ?? 0,
      testsPerSecond: pace.testsPerSecond,
      // That a held search waits for a study would tell that it has a prime.
      ...(waitsFor === 'study' && counters.provisional
        ? { state: 'complete', testsPerSecond: 0 }
        : { waitsFor }),
      secondsLeft: waitsFor === undefined ? secondsAt(pace, outlook.processorSecondsLeft) : undefined,
    });
  }
  return searches;
}

export async function listSearches(
  grid: Grid,
  query: PageQuery & { state?: SearchState | undefined; form?: string | undefined },
  viewer: Viewer,
): Promise<Page<Search>> {
  const { state } = query;
  // Under a hold, a running search may show as complete, and a complete one as running.
  const mayDiffer =
    (state === 'running' || state === 'complete') && (await holdsFor(grid, viewer)).length > 0;
  const stored = { state: mayDiffer ? { in: ['running' as const, 'complete' as const] } : state };
  const rows = await grid.db.search.findMany(
    newestFirst({ ...stored, ...searchesOfChoice(chosenForms(query.form)) }, query),
  );
  const { items, next } = pageById(await summarise(grid, rows, viewer), query);
  return { items: items.filter((search) => state === undefined || search.state === state), next };
}

async function sieveDepthOf({ db }: Grid, searchId: number): Promise<bigint> {
  const inHand = await db.region.aggregate({
    where: { searchId, stage: { in: IN_HAND } },
    _min: { depth: true },
  });
  if (inHand._min.depth !== null) return inHand._min.depth;
  const last = await db.region.findFirst({
    where: { searchId, stage: 'done' },
    orderBy: { nFrom: 'desc' },
    select: { depth: true },
  });
  return last?.depth ?? 0n;
}

export async function describeSearch(
  grid: Grid,
  id: number,
  viewer: Viewer = 'operator',
): Promise<SearchDetail> {
  const row = await findSearch(grid.db, id);
  const search = present((await summarise(grid, [row], viewer))[0]);
  const claimedDepth = row.claimedDepth > 0n ? `${row.claimedDepth}` : undefined;
  if (search.progressHidden) {
    const jobs = { queued: 0, out: 0, failed: 0 };
    return {
      ...search,
      sieveDepth: '0',
      sieveTarget: search.sieveTo ?? '0',
      schedule: [],
      claimedDepth,
      jobs,
    };
  }
  if (row.hunt !== null) {
    const [{ depth, target }, jobs] = await Promise.all([
      readHuntDepths(grid, id),
      countJobs(grid, { searchId: id }),
    ]);
    return {
      ...search,
      sieveDepth: `${depth}`,
      sieveTarget: search.sieveTo ?? `${target}`,
      schedule: [],
      jobs,
    };
  }
  const isOpen = search.state === 'running' || search.state === 'paused';
  const [depth, jobs, sievePlan, schedule] = await Promise.all([
    sieveDepthOf(grid, id),
    countJobs(grid, { searchId: id }),
    isOpen ? countOnline(grid).then(({ speed }) => readSievePlan(grid, row, speed)) : undefined,
    readSchedule(grid, row, search),
  ]);
  const sieveTarget = search.sieveTo ?? sievePlan?.target ?? `${depth}`;
  return { ...search, sieveDepth: `${depth}`, sieveTarget, sievePlan, schedule, claimedDepth, jobs };
}
