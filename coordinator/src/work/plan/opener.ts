import { bitsOf } from '@prothgrid/shared/numbers';
import {
  type Bitmap,
  cellReader,
  cellsOf,
  countCandidates,
  countCells,
  type Region,
  SMALL_SIEVE_LIMIT,
} from '@prothgrid/shared/regions';
import { unpackBitmap } from '../../core/bitmaps.js';
import type { Grid } from '../../core/context.js';
import { greater } from '../../core/lists.js';
import { startLoop, type Stoppable, stopTogether } from '../../core/loop.js';
import { readFacts } from '../../ledger/facts/read.js';
import { type ClaimedRegion, claimRegion, renewRegionClaim } from '../../ledger/regions/claim.js';
import { type Opening, openRegion } from '../../ledger/regions/open.js';
import { rangeOf } from '../../ledger/rows/region.js';
import { breakEvenDepth } from '../../policy/sieve-cost.js';
import { middleOf } from '../../policy/sieve-plan.js';
import { testSeconds } from '../../policy/sizing.js';
import { whileClaimed } from '../claims.js';
import { openNextList } from './lists.js';
import type { Wish } from './turn.js';

const SAMPLE_SIZE = 128;
/** With two, a search whose regions take long to open does not hold up the others. */
const OPENERS = 2;
const IDLE_MS = 3_600_000;

/** Estimates how many of the cells no earlier search has decided. Only those are worth a deeper sieve. */
async function countUndecided({ db }: Grid, region: Region, cells: Bitmap): Promise<number> {
  const count = countCells(cells);
  if (count === 0) return 0;
  const stride = Math.ceil(count / SAMPLE_SIZE);
  const sample: number[] = [];
  let place = 0;
  for (const cell of cellsOf(cells)) if (place++ % stride === 0) sample.push(cell);
  const known = await readFacts(db, sample.map(cellReader(region)));
  return count * (1 - known.size / sample.length);
}

/** The small sieve is the operator's own work, since a stranger's bitmap could hide a prime. */
async function sieveSmall(grid: Grid, row: ClaimedRegion, signal: AbortSignal): Promise<Opening> {
  const started = performance.now();
  const { id, formCode, ks, nFrom, nTo, search } = row;
  const region = rangeOf(row);
  const listed = row.members === null ? undefined : unpackBitmap(row.members);
  const members = search.source === 'list' ? listed : undefined;
  const { survivors, primesPerSecond, squaringMicroseconds } = await grid.engine.prepare({
    region,
    members,
    signal,
  });

  const claimed = listed === undefined ? 0n : search.claimedDepth;
  // A sieve no deeper than ours cannot have removed what ours leaves.
  const isRefutable = listed !== undefined && claimed > 0n && claimed <= SMALL_SIEVE_LIMIT;
  const among = (mask: (byte: number) => number): Bitmap =>
    survivors.map((byte, index) => byte & mask(listed?.[index] ?? 0xff));
  const unexplained = isRefutable ? [...cellsOf(among((byte) => ~byte))] : [];
  const statedDepth = greater(claimed, row.statedDepth);
  const depth = greater(statedDepth, SMALL_SIEVE_LIMIT);
  // Sieve jobs and test jobs share one measure, whatever the speed of this machine.
  const middle = middleOf(region);
  const sieveRate = (primesPerSecond * squaringMicroseconds * bitsOf(middle)) / 1e6 / testSeconds(middle);
  const sieveLimit =
    claimed > 0n && !search.deepens
      ? depth
      : breakEvenDepth({
          survivors: await countUndecided(grid, region, isRefutable ? survivors : among((byte) => byte)),
          depth,
          primesPerSecond: sieveRate,
          testSeconds: testSeconds(middle),
        });
  return {
    id,
    formCode,
    ks,
    nFrom,
    nTo,
    survivors,
    unexplained,
    depth,
    statedDepth,
    sieveLimit,
    candidates: members === undefined ? Number(countCandidates(region)) : countCells(members),
    sieveRate,
    seconds: (performance.now() - started) / 1000,
  };
}

/** Claims and opens the next region of a search, if it has one that may be opened now. */
export async function openNextRegion(
  grid: Grid,
  { searchId, strength }: Wish,
  signal: AbortSignal,
): Promise<void> {
  const row = await claimRegion(grid, searchId, strength);
  if (row === undefined) return;
  await whileClaimed(
    (forMs) => renewRegionClaim(grid, row.id, forMs),
    async () => openRegion(grid, await sieveSmall(grid, row, signal)),
  );
}

export interface Opener extends Stoppable {
  /** Names the searches that want a region next, in place of those named before. */
  ask(wishes: readonly Wish[]): void;
}

/** Opens regions apart from the planner, which goes on cutting jobs meanwhile. */
export function startOpener(grid: Grid): Opener {
  let wanted: readonly Wish[] = [];
  const busy = new Set<number>();
  const loops = Array.from({ length: OPENERS }, () =>
    startLoop(grid, { name: 'Opening a region', everyMs: IDLE_MS }, async (signal) => {
      const wish = wanted.find((each) => !busy.has(each.searchId));
      if (wish === undefined) return false;
      const { searchId } = wish;
      busy.add(searchId);
      try {
        await (wish.isHunt === true ? openNextList : openNextRegion)(grid, wish, signal);
      } finally {
        busy.delete(searchId);
        wanted = wanted.filter((each) => each.searchId !== searchId);
      }
      grid.news.emit('plan');
      return true;
    }),
  );
  return {
    ...stopTogether(loops),
    ask(wishes) {
      wanted = wishes;
      if (wishes.length > 0) for (const { wake } of loops) wake();
    },
  };
}
