import { present } from '@prothgrid/shared/errors';
import { type KRun, kSetOf, lengthOfRun, type Range } from '@prothgrid/shared/regions';
import type { Grid } from '../../core/context.js';
import { placeColumns } from '../../core/forms.js';
import { greater, groupBy, lesser } from '../../core/lists.js';
import { array } from '../../core/sql.js';
import { Prisma, type Search } from '../../generated/client.js';
import { rangeOf } from '../../ledger/rows/region.js';
import { firstPlace } from '../collections.js';
import { kAmong } from '../conditions.js';
import { hidesProgress, type Hold } from '../holds.js';
import { type HuntMark, readGrounds } from '../hunts.js';
import type { Span } from '../spans.js';
import { type Counter, countMembers } from './members.js';
import { readPlots, type Status } from './plots.js';

/** Ascending bands that hold all of a search between them. A Cullen search has no band of k, and one row. */
export interface Bands {
  readonly ks: readonly KRun[];
  readonly ns: readonly Span[];
}

/** The candidates of one cell, by their status. */
export type Tally = Partial<Record<Status | HuntMark, number>>;

/** The runs of k that a range has in each row. */
function rowsOf({ ks: bands }: Bands, range: Range): Map<number, KRun[]> {
  if (range.family === 'cullen') return new Map([[0, [{ from: 1n, to: 1n }]]]);
  const pieces: (KRun & { row: number })[] = [];
  for (const { from, to, base } of range.ks) {
    for (
      let row = firstPlace(bands, (band) => band.to >= from);
      (bands[row]?.from ?? Infinity) <= to;
      row++
    ) {
      const band = present(bands[row]);
      pieces.push({ row, base, from: greater(from, band.from), to: lesser(to, band.to) });
    }
  }
  return groupBy(pieces, ({ row }) => row);
}

const countAll: Counter = (runs) => {
  const width = runs.reduce((sum, run) => sum + Number(lengthOfRun(run)), 0);
  return ({ from, to }) => width * (to - from + 1);
};

function add(
  cells: Tally[][],
  bands: Bands,
  { range, status }: { range: Range; status: keyof Tally },
  counter: Counter,
): void {
  const first = firstPlace(bands.ns, ({ to }) => to >= range.nFrom);
  for (const [row, runs] of rowsOf(bands, range)) {
    const count = counter(runs);
    for (let column = first; (bands.ns[column]?.from ?? Infinity) <= range.nTo; column++) {
      const [{ from, to }, cell] = [present(bands.ns[column]), present(cells[row]?.[column])];
      const more = count({ from: Math.max(from, range.nFrom), to: Math.min(to, range.nTo) });
      if (more > 0) cell[status] = (cell[status] ?? 0) + more;
    }
  }
}

/** The doubts within the bounds of a search, by cell. */
function countDoubts(
  { db }: Grid,
  range: Range,
  { ks, ns }: Bands,
): Promise<{ row: number; column: number; count: number }[]> {
  const { fits, k, n } = placeColumns(range);
  const starts = array(
    'bigint',
    ks.map(({ from }) => from),
  );
  const doubts =
    range.family === 'proth'
      ? Prisma.sql`SELECT width_bucket(${k}, ${starts}) - 1 AS "row", ${n} AS n FROM doubts WHERE ${fits} AND ${kAmong(k, range.ks)}`
      : Prisma.sql`SELECT 0 AS "row", ${n} AS n FROM doubts WHERE ${fits}`;
  return db.$queryRaw`
    SELECT "row", width_bucket(n, ${array(
      'int',
      ns.map(({ from }) => from),
    )}) - 1 AS "column", count(*)::int
    FROM (${doubts}) AS doubt WHERE n BETWEEN ${range.nFrom} AND ${range.nTo} GROUP BY 1, 2`;
}

/** A doubt takes a verdict back, the best first, so that no cell reads better than it is. */
function doubt(cell: Tally, doubts: number): void {
  let left = doubts;
  for (const status of ['verified', 'covered', 'imported', 'sieve-file'] as const) {
    const taken = Math.min(left, cell[status] ?? 0);
    if (taken === 0) continue;
    cell[status] = present(cell[status]) - taken;
    cell.doubted = (cell.doubted ?? 0) + taken;
    left -= taken;
  }
}

/** Every candidate of a search, counted in the cell of its band of k and its band of n. */
export async function tallyCells(
  grid: Grid,
  search: Search,
  holds: readonly Hold[],
  bands: Bands,
): Promise<Tally[][]> {
  const cells = Array.from({ length: Math.max(1, bands.ks.length) }, () => bands.ns.map((): Tally => ({})));
  if (search.hunt !== null) {
    for (const { kFrom, kTo, nFrom, nTo, mark } of await readGrounds(grid, search.id)) {
      const range = { family: 'proth', ks: kSetOf([{ from: kFrom, to: kTo }]), nFrom, nTo } as const;
      add(cells, bands, { range, status: mark }, countAll);
    }
    return cells;
  }
  const plots = await readPlots(grid, [search], holds);
  for (const [regionId, its] of groupBy(plots, (plot) => plot.regionId)) {
    const counter = search.source === 'list' ? await countMembers(grid, search, regionId) : countAll;
    for (const plot of its) add(cells, bands, plot, counter);
  }
  if (hidesProgress(holds, search)) return cells;
  for (const { row, column, count } of await countDoubts(grid, rangeOf(search), bands))
    doubt(present(cells[row]?.[column]), count);
  return cells;
}
