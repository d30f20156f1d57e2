import { InputError, present } from '../../errors/index.js';
import {
  cullenIndexOf,
  type Form,
  type Formed,
  MAX_K,
  rootForm,
  withForm,
  writtenIn,
} from '../../numbers/index.js';
import { type Bitmap, kOfRun, type KRun, kSetOf, placeInRun, type Region } from '../../regions/index.js';
import { formatCount } from '../../units/index.js';
import type { CandidateRow } from '../candidates/row.js';
import { MAX_PACKED_REGIONS, MAX_PACKED_ROWS, MAX_PACKED_RUNS } from '../limits.js';
import { nextTurn } from '../turn.js';
import { BoxCutter, type FilledBox } from './boxes.js';
import { Gatherer } from './gather.js';
import type { Pairs } from './pairs.js';
import { describeReport, type PackReport } from './report.js';

/** The candidates that are `members` of a region. */
export interface PackedRegion {
  readonly region: Region;
  readonly members: Bitmap;
}

export interface Packed {
  /** In order of n, each of at most 2^23 cells. No two share a cell, and all are of one family and form. */
  readonly regions: PackedRegion[];
  readonly report: PackReport;
}

async function boxesOf(pairs: Pairs): Promise<FilledBox[]> {
  const boxes: FilledBox[] = [];
  let runs = 0;
  for (const box of new BoxCutter(pairs).boxes()) {
    await nextTurn();
    if (
      box !== undefined &&
      (boxes.push(box) > MAX_PACKED_REGIONS || (runs += box.ks.length) > MAX_PACKED_RUNS)
    ) {
      throw new InputError(
        `The candidates are too scattered for one search: they need over ${formatCount(MAX_PACKED_REGIONS)} regions ` +
          `or ${formatCount(MAX_PACKED_RUNS)} runs of k. Split the file.`,
      );
    }
  }
  return boxes.sort((a, b) => a.nFrom - b.nFrom || Number(present(a.ks[0]).from - present(b.ks[0]).from));
}

/** Gives every pair anew, unless one of them has no new value. Returns whether it did. */
function rewrite(
  pairs: Pairs,
  change: (k: bigint, n: number) => { k: bigint; n: number } | undefined,
): boolean {
  const at = (index: number): ReturnType<typeof change> => change(pairs.k(index), pairs.n(index));
  for (let index = 0; index < pairs.count; index++) if (at(index) === undefined) return false;
  for (let index = 0; index < pairs.count; index++) {
    const { k, n } = present(at(index));
    pairs.set(index, k, n);
  }
  return true;
}

/** Puts the pairs in the terms of their regions: as one column of indices if they can be, and in this base if they can be. */
function restate(pairs: Pairs, written: Form): { form: Form; cullen: boolean } {
  const root = rootForm({ form: written });
  const asIndex = (k: bigint, n: number): { k: bigint; n: number } | undefined => {
    const index = cullenIndexOf({ k, n, form: root }, written);
    return index === undefined ? undefined : { k: 1n, n: index };
  };
  if (rewrite(pairs, asIndex)) return { form: written, cullen: true };
  const isRestated =
    written.b !== root.b &&
    rewrite(pairs, (k, n) => {
      const place = present(writtenIn(written, { k, n, form: root }));
      return place.n >= 1 && place.k <= MAX_K ? place : undefined;
    });
  return { form: isRestated ? written : root, cullen: false };
}

/** The cutter knows only odd k, so in another base it is given the odd number that has k's place among all k. */
async function boxesInBase(pairs: Pairs, b: number): Promise<FilledBox[]> {
  if (b === 2) return boxesOf(pairs);
  const all = everyK(b);
  for (let index = 0; index < pairs.count; index++)
    pairs.set(index, 2n * present(placeInRun(all, pairs.k(index))) + 1n, pairs.n(index));
  return (await boxesOf(pairs)).map((box) => ({
    ...box,
    ks: kSetOf(
      box.ks.map(({ from, to }) => ({ from: kOfRun(all, from / 2n), to: kOfRun(all, to / 2n) })),
      b,
    ),
  }));
}

/** The run of all the k that a search in this base takes. */
export function everyK(b: number): KRun {
  return present(kSetOf([{ from: 1n, to: MAX_K }], b)[0]);
}

/**
 * Collects rows, in any order, into regions of one form: see `Gatherer`. If all are n·b^n ± 1, they are Cullen
 * regions. A file whose rows are all left out is refused; one with a header and no rows gives no regions.
 */
export async function packCandidates(
  batches: AsyncIterable<readonly CandidateRow[]> | Iterable<readonly CandidateRow[]>,
  asked: Formed = {},
): Promise<Packed> {
  const gatherer = new Gatherer(asked.form);
  let rows = 0;
  for await (const batch of batches) {
    if ((rows += batch.length) > MAX_PACKED_ROWS) {
      throw new InputError(
        `The file has over ${formatCount(MAX_PACKED_ROWS)} rows, the limit of one search. Split it.`,
      );
    }
    for (const row of batch) gatherer.add(row);
  }
  const { pairs, pastLimits } = gatherer.finish();
  const { form, cullen } = restate(pairs, asked.form ?? gatherer.written);
  const taken = pairs.count;
  await pairs.sortUnique();
  const report: PackReport = {
    form,
    written: gatherer.written,
    rival: gatherer.rival?.form,
    rows,
    candidates: pairs.count,
    duplicates: taken - pairs.count,
    otherForms: gatherer.otherForms,
    pastLimits,
  };
  if (rows > 0 && taken === 0) {
    const causes = describeReport(report).join(' ');
    throw new InputError(
      `The file has nothing to search. ${causes} "prothgrid test --file" decides any number.`,
    );
  }
  const formed = withForm(form);
  const regions = (await boxesInBase(pairs, form.b)).map(({ ks, nFrom, nTo, members }): PackedRegion => ({
    region: cullen
      ? { family: 'cullen', nFrom, nTo, ...formed }
      : { family: 'proth', ks, nFrom, nTo, ...formed },
    members,
  }));
  return { regions, report };
}
