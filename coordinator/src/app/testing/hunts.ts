/** Hunts at a desk. */
import { type Hunt, rangeOfHunt } from '@prothgrid/shared/hunts';
import { parseRange, type RangeText } from '@prothgrid/shared/notation';
import { ALL_FORMS, ALL_KINDS } from '@prothgrid/shared/protocol';
import { cutHuntJobs } from '../../ledger/hunts/cut.js';
import { completeSearches } from '../../ledger/searches/complete.js';
import { createSearch } from '../../ledger/searches/create.js';
import type { SearchOrder } from '../../ledger/searches/order.js';
import { ONE_THREAD } from '../../policy/sieve-plan.js';
import { openNextList } from '../../work/plan/lists.js';
import type { Desk, Hand } from './desk.js';

export async function addHunt(
  desk: Desk,
  hunt: Hunt,
  text: RangeText,
  options: Partial<SearchOrder> = {},
): Promise<number> {
  const range = rangeOfHunt(hunt, parseRange(text));
  return (await createSearch(desk.grid, { selection: { source: 'range', range }, hunt, ...options })).id;
}

export function joinHunter(desk: Desk, trusted = false): Promise<Hand> {
  return desk.join({ trusted, can: { forms: ALL_FORMS, kinds: ALL_KINDS } });
}

export function openList(desk: Desk, searchId: number): Promise<void> {
  return openNextList(desk.grid, { searchId, strength: ONE_THREAD }, new AbortController().signal);
}

/** Does all that a hunt has left, in jobs of about `seconds`. */
export async function finishHunt(desk: Desk, searchId: number, hand: Hand, seconds = 1): Promise<void> {
  const { grid } = desk;
  for (let hasMoved = true; hasMoved;) {
    const isCut = await cutHuntJobs(grid, searchId, seconds, 4);
    const waits = !isCut && (await grid.db.stretch.count({ where: { searchId, stage: 'waiting' } })) > 0;
    if (waits) await openList(desk, searchId);
    hasMoved = (await desk.work(hand)) > 0 || isCut || waits;
  }
  await desk.study();
  await completeSearches(grid);
}
