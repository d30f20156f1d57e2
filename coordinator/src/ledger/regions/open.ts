import { present } from '@prothgrid/shared/errors';
import { formatCandidate } from '@prothgrid/shared/numbers';
import { addCell, type Bitmap, cellsOf, countCells } from '@prothgrid/shared/regions';
import { formatCount, plural } from '@prothgrid/shared/units';
import { packBitmap } from '../../core/bitmaps.js';
import type { Grid } from '../../core/context.js';
import { greater } from '../../core/lists.js';
import { Account } from '../account/account.js';
import { removeFactored } from '../account/factored.js';
import type { Entry } from '../account/page.js';
import { audit } from '../rows/audit.js';
import { type Bounds, droppedKsOf } from '../rows/region.js';
import { transact, type Transition } from '../transition.js';

const MOST_NAMED = 5;

/** What the small sieve has made of a claimed region. */
export interface Opening extends Bounds {
  readonly id: number;
  /** How many candidates it has, and those that are left. */
  readonly candidates: number;
  readonly survivors: Bitmap;
  /** Survivors that its sieve file leaves out, though they have no factor up to the depth that the file states. */
  readonly unexplained: readonly number[];
  readonly depth: bigint;
  readonly statedDepth: bigint;
  /** No deeper sieve would pay. */
  readonly sieveLimit: bigint;
  readonly sieveRate: number;
  /** The time that it took, which is charged to the search. */
  readonly seconds: number;
}

function* entriesOf(survivors: Bitmap, isDropped: (cell: number) => boolean): Generator<Entry> {
  for (const cell of cellsOf(survivors)) yield [cell, isDropped(cell) ? 'dropped' : 'ready'];
}

/** The file's word on these is false, so they are tested like those that it lists. */
async function overruleFile(t: Transition, account: Account, cells: readonly number[]): Promise<void> {
  const members = present(await account.members());
  for (const cell of cells) addCell(members, cell);
  account.set({ members: packBitmap(members) });
  const { id: searchId, claimedDepth } = account.search;
  const named = cells.slice(0, MOST_NAMED).map(account.cells.candidateAt);
  const detail =
    `The sieve file of search ${searchId} leaves out ${plural(cells.length, 'number')} with no factor up to ` +
    `${formatCount(claimedDepth)}, the depth that it states: ${named.map(formatCandidate).join(', ')}` +
    `${cells.length > MOST_NAMED ? ' and more' : ''}. The grid tests what the file does not account for.`;
  await audit(t.tx, { actor: 'grid', action: 'file.overruled', searchId, detail });
  t.lines.push(['warn', detail]);
}

/** Enters a region's survivors in the account. It does nothing if another coordinator was quicker, or the region has changed. */
export function openRegion(grid: Grid, opening: Opening): Promise<void> {
  const { id, survivors, unexplained, depth, statedDepth, sieveLimit, sieveRate } = opening;
  return transact(grid, async (t) => {
    const account = await Account.lockIfThere(t, id);
    if (account === undefined || account.search.state === 'cancelled') return;
    const { stage, ks, nTo } = account.region;
    if (stage !== 'waiting' || ks !== opening.ks || nTo !== opening.nTo) return;
    if (account.region.statedDepth > statedDepth) return;
    const isDropped = account.cells.among(droppedKsOf(account.search));
    account.begin(entriesOf(survivors, isDropped));
    account.count('sieved', opening.candidates - countCells(survivors));
    const sieveTarget = greater(depth, account.search.sieveTo ?? sieveLimit);
    account.set({ depth, sieveCut: depth, sieveTarget, sieveLimit, statedDepth, sieveRate, claimTick: 0 });
    if (account.region.statedDepth > 0n) await removeFactored(t, account, [...cellsOf(survivors)]);
    if (unexplained.length > 0) await overruleFile(t, account, unexplained);
    await account.save({ seconds: opening.seconds });
    t.wake('plan');
  });
}
