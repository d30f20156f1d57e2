import type { Bitmap } from '@prothgrid/shared/regions';
import { unpackBitmap } from '../../core/bitmaps.js';
import { sumOf } from '../../core/lists.js';
import { Prisma, type Search } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';
import { Cells } from '../account/cells.js';
import { readPages } from '../account/pages.js';
import { type CellState, UNSETTLED } from '../account/states.js';
import { candidatesOf, PACKED } from '../rows/job.js';
import { rangeOf, type RegionRow } from '../rows/region.js';

/** A region's account at one moment. */
export interface Snapshot {
  readonly row: RegionRow;
  readonly search: Search;
  readonly cells: Cells;
  readonly members: Bitmap | undefined;
  readonly states: ReadonlyMap<number, CellState>;
  /** Where its pages, its jobs and its own row disagree. */
  readonly faults: string[];
}

/** The transaction must read from one snapshot. Undefined if the region has been carved away meanwhile. */
export async function readSnapshot(tx: Tx, id: number): Promise<Snapshot | undefined> {
  const row = await tx.region.findUnique({
    where: { id },
    omit: { survivors: true },
    include: { search: true },
  });
  if (row === null) return undefined;
  const members = row.members === null ? undefined : unpackBitmap(row.members);
  const cells = new Cells(rangeOf(row));
  const pages = await readPages(tx, id, Prisma.sql`TRUE`);
  const states = new Map(pages.flatMap((page) => [...page.entries()]));
  const { _sum: stated } = await tx.page.aggregate({
    where: { regionId: id },
    _sum: { ready: true, out: true, dropped: true },
  });
  const faults: string[] = [];
  for (const state of UNSETTLED) {
    const count = sumOf(pages, (page) => page.tally()[state]);
    const own = state === 'dropped' && row.stage === 'skipped' ? 0 : row[state];
    if (count !== own || count !== (stated[state] ?? 0))
      faults.push(`its pages have ${count} cells ${state}, and it counts ${own}`);
  }

  const jobs = await tx.job.findMany({ where: { regionId: id, kind: 'test' }, select: { ...PACKED } });
  const inJobs = jobs.flatMap(candidatesOf).map((candidate) => cells.cellOf(candidate));
  if (
    inJobs.length !== row.out ||
    new Set(inJobs).size !== row.out ||
    inJobs.some((cell) => states.get(cell) !== 'out')
  )
    faults.push('its test jobs do not hold exactly the cells that are out');
  for (const [cell, state] of states) {
    if (cell >= row.cursor) break;
    if (state !== 'ready' && state !== 'out') continue;
    faults.push(`cell ${cell} is open, and lies before its cursor`);
    break;
  }
  return { row, search: row.search, cells, members, states, faults };
}
