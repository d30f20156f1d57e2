import type { Coverage, CoverageGrade, Page } from '@prothgrid/shared/api';
import { InputError, present } from '@prothgrid/shared/errors';
import { parseKs } from '@prothgrid/shared/notation';
import { type Form, formCode, nameOfIndices, PROTH } from '@prothgrid/shared/numbers';
import { kSetOf, listKs, sliceKs, subtractKs } from '@prothgrid/shared/regions';
import type { Grid } from '../core/context.js';
import type { Search } from '../generated/client.js';
import { ksOf } from '../ledger/rows/region.js';
import { coveringOf } from '../policy/covering.js';
import { type Line, readCullenLine, readLines } from './account/index.js';
import { readField } from './fields.js';
import { chosenForm } from './form-choice.js';
import { type Hold, holdsFor, spansOfIndex, spansOfK, type Viewer } from './holds.js';
import { cursorK, cutPage, type PageQuery, readCursor } from './paging.js';
import { intersectSpans, type Span, subtractSpans } from './spans.js';

const BEST_FIRST: readonly CoverageGrade[] = ['verified', 'imported', 'sieve-file'];

/** Where searches overlap, the best ground stands. */
function chart(line: Line, held: readonly Span[]): Coverage {
  const intervals: Coverage['intervals'] = [];
  for (const grade of BEST_FIRST.filter((each) => line[each].length > 0)) {
    const fresh = subtractSpans(line[grade], intervals);
    intervals.push(
      ...subtractSpans(fresh, held).map((span) => ({ ...span, grade })),
      ...intersectSpans(fresh, held).map((span) => ({ ...span, grade, provisional: true })),
    );
  }
  intervals.sort((a, b) => a.from - b.from);
  const [first] = intervals;
  return {
    intervals,
    gaps: subtractSpans([{ from: 1, to: intervals.at(-1)?.to ?? 0 }], intervals),
    verifiedThrough:
      first?.from === 1 && first.grade === 'verified' && first.provisional !== true ? first.to : 0,
  };
}

/** A list of candidates covers nothing, and nor does a hunt. */
export function readCoveringSearches(
  { db }: Grid,
  family: Search['family'],
  form: Form = PROTH,
): Promise<Search[]> {
  return db.search.findMany({
    where: { family, formCode: formCode({ form }), source: { not: 'list' }, hunt: null },
  });
}

/** The coverage of each of these k, which ascend. */
export async function coverKs(
  grid: Grid,
  searches: readonly Search[],
  holds: readonly Hold[],
  ks: readonly bigint[],
  form: Form,
): Promise<Coverage[]> {
  const lines = await readLines(grid, searches, holds, ks);
  return ks.map((k, at) => ({
    k: `${k}`,
    ...chart(
      present(lines[at]),
      holds.flatMap(({ range }) => spansOfK(range, k, { form })),
    ),
  }));
}

/** With no k given, every k that a range or a sieve file has taken in. */
export async function listCoverage(
  grid: Grid,
  query: PageQuery & { form?: string | undefined; k?: string | undefined; cullen?: boolean | undefined },
  viewer: Viewer,
): Promise<Page<Coverage>> {
  const holds = await holdsFor(grid, viewer);
  const form = chosenForm(query.form);
  const searches = await readCoveringSearches(grid, query.cullen === true ? 'cullen' : 'proth', form);
  if (query.cullen === true) {
    if (query.k !== undefined)
      throw new InputError(`${nameOfIndices(form)} numbers have no k of their own. Give k or cullen.`);
    const held = holds.flatMap(({ range }) => spansOfIndex(range, { form }));
    return { items: [chart(await readCullenLine(grid, searches), held)], next: null };
  }
  const wanted =
    readField('k', query.k, (text) => parseKs(text, form)) ?? kSetOf(searches.flatMap(ksOf), form.b);
  const seen = kSetOf([{ from: 1n, to: readCursor(query.cursor, cursorK) ?? 0n }], form.b);
  const upcoming = [...listKs(sliceKs(subtractKs(wanted, seen), 0n, BigInt(query.limit + 1)))];
  const { items: ks, next } = cutPage(upcoming, query.limit, String);
  const items = (await coverKs(grid, searches, holds, ks, form)).map((coverage, at) => ({
    ...coverage,
    covering: coveringOf(present(ks[at]), { form }),
  }));
  return { items, next };
}
