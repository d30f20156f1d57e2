import { countCandidates, type KSet, type Range } from '@prothgrid/shared/regions';
import type { Tx } from '../../storage/index.js';
import { waitingRegion } from '../rows/region.js';

const STAGES = { dropped: 'skipped', stopped: 'skipped', sieved: 'covered' } as const;

/**
 * Adds a region that needs no work, since all its k are dropped, stopped or covered. It has no pages. Returns
 * its count of cells, which the caller adds to the search's counters.
 */
export async function addIdleRegion(
  tx: Tx,
  searchId: number,
  { nFrom, nTo, form }: Range,
  ks: KSet,
  state: keyof typeof STAGES,
): Promise<number> {
  if (ks.length === 0) return 0;
  const range = { family: 'proth', ks, nFrom, nTo, form } as const;
  const count = Number(countCandidates(range));
  const settled = { stage: STAGES[state], doneThrough: nTo, dropped: state === 'dropped' ? count : 0 };
  await tx.region.createMany({ data: [{ ...waitingRegion(searchId, range), ...settled }] });
  return count;
}
