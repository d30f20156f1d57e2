import { formatCandidate } from '@prothgrid/shared/numbers';
import {
  type Bitmap,
  cellsOf,
  hasCell,
  indexOfK,
  intersectKs,
  readKs,
  SMALL_SIEVE_LIMIT,
  subtractKs,
} from '@prothgrid/shared/regions';
import { unpackBitmap } from '../../core/bitmaps.js';
import type { Grid } from '../../core/context.js';
import { chunksOf } from '../../core/lists.js';
import type { Region, UnpagedRegion } from '../../generated/client.js';
import { Account } from '../account/account.js';
import { addToCounters } from '../account/counters.js';
import { addIdleRegion } from '../account/idle.js';
import type { Entry } from '../account/page.js';
import type { CellState } from '../account/states.js';
import { FACTS_IN_A_QUERY, readFacts } from '../facts/read.js';
import { candidatesOf, PACKED } from '../rows/job.js';
import { rangeOf } from '../rows/region.js';
import { stopRule } from '../rows/stops.js';
import { transactAlone, type Transition } from '../transition.js';

/** The first schema had one kind of idle region for dropped and stopped k alike. */
async function partIdleRegion({ tx }: Transition, row: Region, { dropped }: UnpagedRegion): Promise<void> {
  const ks = readKs(row.ks);
  const given = intersectKs(ks, readKs(dropped));
  await tx.region.deleteMany({ where: { id: row.id } });
  await addIdleRegion(tx, row.searchId, rangeOf(row), subtractKs(ks, given), 'stopped');
  const count = await addIdleRegion(tx, row.searchId, rangeOf(row), given, 'dropped');
  await addToCounters(tx, row.searchId, { stopped: -count, dropped: count });
}

/**
 * The first schema did not say how a counted survivor was settled, so that is read from the facts. One that
 * has no fact and no excuse has no verdict, whatever its region claimed.
 */
async function statesOfCounted(
  { tx }: Transition,
  account: Account,
  cells: readonly number[],
  { dropped }: UnpagedRegion,
): Promise<Map<number, CellState>> {
  const droppedKs = readKs(dropped);
  const listed = account.search.source === 'sieve_file' ? await account.members() : undefined;
  const states = new Map<number, CellState>();
  for (const some of chunksOf(cells, FACTS_IN_A_QUERY)) {
    const candidates = some.map(account.cells.candidateAt);
    const facts = await readFacts(tx, candidates);
    const isStopped = await stopRule(tx, account.search, candidates);
    for (const cell of some) {
      const candidate = account.cells.candidateAt(cell);
      const evidence = facts.get(formatCandidate(candidate))?.evidence;
      const isDropped = indexOfK(droppedKs, candidate.k) !== undefined;
      // What a drop passed over may rest on an import that this region never counted.
      if (evidence !== undefined && (evidence !== 'imported' || !isDropped)) states.set(cell, 'reused');
      else if (isStopped(candidate)) states.set(cell, 'stopped');
      else if (listed !== undefined && !hasCell(listed, cell) && (!isDropped || account.region.assumed > 0))
        states.set(cell, 'assumed');
      else states.set(cell, isDropped ? 'dropped' : 'ready');
    }
  }
  return states;
}

async function writePages(t: Transition, unpaged: UnpagedRegion, survivors: Bitmap): Promise<void> {
  const account = await Account.lock(t, unpaged.regionId);
  const { id, stage } = account.region;
  const jobs = await t.tx.job.findMany({
    where: { regionId: id, kind: 'test' },
    select: { ...PACKED },
  });
  const out = new Set(jobs.flatMap(candidatesOf).map((candidate) => account.cells.cellOf(candidate)));
  // A cancelled search has lost its jobs and its bitmap, so nothing is known past the n that it had finished.
  const isCancelled = account.search.state === 'cancelled';
  const finished = (account.region.doneThrough - account.region.nFrom + 1) * account.cells.width;
  const released = stage === 'done' || isCancelled ? finished : unpaged.released;
  if (isCancelled) account.set({ sieveCut: account.region.depth });
  const cells = [...cellsOf(survivors)];
  const counted = await statesOfCounted(
    t,
    account,
    cells.filter((cell) => cell < released && !out.has(cell)),
    unpaged,
  );
  const isDropped = account.cells.among(isCancelled ? [] : readKs(unpaged.dropped));
  const entries = cells.map((cell): Entry => {
    return [cell, counted.get(cell) ?? (out.has(cell) ? 'out' : isDropped(cell) ? 'dropped' : 'ready')];
  });
  account.begin(entries, ['ready', 'out', 'dropped']);
  // Those that were dropped and counted are among the search's skipped already.
  const recounted = [...counted.values()].filter((state) => state === 'dropped').length;
  account.count('stopped', -Math.min(recounted, account.search.skipped - account.search.droppedCount));
  await account.save();
}

/**
 * Writes the pages of the regions that the first schema left unfinished. It runs before anything else reads or
 * changes the account, and each region is one transition, so a start that is cut short goes on at the next.
 */
export async function upgradeRegions(grid: Grid): Promise<void> {
  const { db, engine } = grid;
  for (const { regionId } of await db.unpagedRegion.findMany({ orderBy: { regionId: 'asc' } })) {
    const row = await db.region.findUnique({ where: { id: regionId }, include: { search: true } });
    if (row === null) continue;
    const members =
      row.search.source === 'list' && row.members !== null ? unpackBitmap(row.members) : undefined;
    const survivors =
      row.stage === 'skipped'
        ? undefined
        : row.survivors === null
          ? await engine.survivors({ region: rangeOf(row), members, depth: SMALL_SIEVE_LIMIT })
          : unpackBitmap(row.survivors);
    await transactAlone(grid, async (t) => {
      const unpaged = await t.tx.unpagedRegion.findUnique({ where: { regionId } });
      if (unpaged === null) return;
      await t.tx.unpagedRegion.deleteMany({ where: { regionId } });
      await (survivors === undefined ? partIdleRegion(t, row, unpaged) : writePages(t, unpaged, survivors));
    });
  }
}
