import type { CoverageGrade } from '@prothgrid/shared/api';
import { present } from '@prothgrid/shared/errors';
import { type Form, formOfCode, PROTH } from '@prothgrid/shared/numbers';
import type { Grid } from '../../core/context.js';
import { placeColumns } from '../../core/forms.js';
import { array } from '../../core/sql.js';
import { Prisma, type Search } from '../../generated/client.js';
import { placesOfKs } from '../collections.js';
import type { Hold } from '../holds.js';
import { type Span, subtractSpans } from '../spans.js';
import { isGrade, type Plot, readPlots } from './plots.js';

/** More numbers of one k in doubt than this make one hole, from the last of them to the greatest. */
const MOST_HOLES = 100;

/** For one k, the n at which every candidate of some searches has a verdict that is not in doubt, by its ground. */
export type Line = Record<CoverageGrade, Span[]>;

const emptyLine = (): Line => ({ verified: [], imported: [], 'sieve-file': [] });

const formOfSearches = ([first]: readonly Search[]): Form =>
  first === undefined ? PROTH : formOfCode(first.formCode);

/** Plots come by n, so most of them only lengthen the span before. */
function draw(line: Line, { status, range: { nFrom: from, nTo: to } }: Plot): void {
  const grade = status === 'covered' ? 'verified' : status;
  if (!isGrade(grade)) return;
  const spans = line[grade];
  const last = spans.at(-1);
  if (last?.to === from - 1) spans[spans.length - 1] = { from: last.from, to };
  else spans.push({ from, to });
}

function lessHoles(line: Line, holes: readonly Span[] = []): Line {
  const less = (spans: Span[]): Span[] => (spans.length === 0 ? spans : subtractSpans(spans, holes));
  return {
    verified: less(line.verified),
    imported: less(line.imported),
    'sieve-file': less(line['sieve-file']),
  };
}

/** `ns` are the first numbers in doubt, ascending, and `last` is the greatest of all. */
function holesOf(ns: readonly number[], last: number): Span[] {
  return ns.map((n, at) => ({ from: n, to: at === MOST_HOLES - 1 ? last : n }));
}

async function readHoles({ db }: Grid, form: Form, ks: readonly bigint[]): Promise<Map<bigint, Span[]>> {
  const { fits, k, n } = placeColumns({ family: 'proth', form });
  const doubts = Prisma.sql`SELECT ${n} AS at FROM doubts WHERE ${fits} AND ${k} = c.own`;
  const rows = await db.$queryRaw<{ k: bigint; ns: number[]; last: number }[]>`
    SELECT c.own AS k, ARRAY(${doubts} ORDER BY n LIMIT ${MOST_HOLES}) AS ns, greatest.at AS last
    FROM unnest(${array('bigint', ks)}) AS c(own), LATERAL (${doubts} ORDER BY n DESC LIMIT 1) AS greatest`;
  return new Map(rows.map((row) => [row.k, holesOf(row.ns, row.last)]));
}

async function readCullenHoles({ db }: Grid, form: Form): Promise<Span[]> {
  const { fits, n } = placeColumns({ family: 'cullen', form });
  const doubts = Prisma.sql`SELECT ${n} AS at FROM doubts WHERE ${fits}`;
  const [row] = await db.$queryRaw<{ ns: number[]; last: number | null }[]>`
    WITH indices AS (SELECT at FROM (${doubts}) AS doubt WHERE at IS NOT NULL)
    SELECT ARRAY(SELECT at FROM indices ORDER BY at LIMIT ${MOST_HOLES}) AS ns, (SELECT max(at) FROM indices) AS last`;
  return holesOf(row?.ns ?? [], row?.last ?? 0);
}

/** The line of each of these k, which ascend, by searches of one form. That of a list speaks only of what it lists. */
export async function readLines(
  grid: Grid,
  searches: readonly Search[],
  holds: readonly Hold[],
  ks: readonly bigint[],
): Promise<Line[]> {
  if (ks.length === 0) return [];
  const plots = await readPlots(grid, searches, holds, { kFrom: present(ks[0]), kTo: present(ks.at(-1)) });
  const holes = await readHoles(grid, formOfSearches(searches), ks);
  const lines = ks.map((k) => ({ k, line: emptyLine() }));
  for (const plot of plots) {
    if (plot.range.family === 'cullen') continue;
    for (const at of placesOfKs(lines, plot.range.ks)) draw(present(lines[at]).line, plot);
  }
  return lines.map(({ k, line }) => lessHoles(line, holes.get(k)));
}

/** The line of the indices, by searches of one form. */
export async function readCullenLine(grid: Grid, searches: readonly Search[]): Promise<Line> {
  const line = emptyLine();
  for (const plot of await readPlots(grid, searches, [])) draw(line, plot);
  return lessHoles(line, await readCullenHoles(grid, formOfSearches(searches)));
}
