import { type RangeCertificateSource, writeRangeCertificate } from '@prothgrid/engine/range-certificate';
import { InputError, present } from '@prothgrid/shared/errors';
import { formOfCode, nameOfIndices } from '@prothgrid/shared/numbers';
import {
  cellReader,
  cellsOf,
  intersectKs,
  type KSet,
  positionOf,
  type Range,
  removeCell,
} from '@prothgrid/shared/regions';
import type { Grid } from '../core/context.js';
import { ConflictError } from '../core/errors.js';
import { rangeOf } from '../ledger/rows/region.js';
import { findSearch } from '../ledger/rows/search.js';
import { mayHoldDoubts } from '../ledger/rows/search.js';
import type { Listing } from '../ledger/searches/order.js';
import { readMembers, readSettled, type Settled } from './account/index.js';
import { evidenceFor } from './evidence.js';

/** A part of a search. What is left out is as in the search. */
export interface Slice {
  readonly ks?: KSet | undefined;
  readonly nFrom?: number | undefined;
  readonly nTo?: number | undefined;
}

/** The part of a range that lies in the slice, if there is any. */
function clip(range: Range, slice: Slice): Range | undefined {
  const bounds = {
    nFrom: Math.max(range.nFrom, slice.nFrom ?? 0),
    nTo: Math.min(range.nTo, slice.nTo ?? Infinity),
  };
  if (bounds.nFrom > bounds.nTo) return undefined;
  if (range.family === 'cullen') return { ...range, ...bounds };
  const ks = intersectKs(range.ks, slice.ks ?? range.ks);
  return ks.length === 0 ? undefined : { ...range, ...bounds, ks };
}

async function* listingsOf(grid: Grid, { byRegion }: Settled): AsyncGenerator<Listing> {
  for (const [id, parts] of byRegion) {
    const { region, members } = present(await readMembers(grid, id));
    const candidateAt = cellReader(region);
    for (const cell of cellsOf(members)) {
      const candidate = candidateAt(cell);
      if (parts.every((part) => positionOf(part, candidate) === undefined)) removeCell(members, cell);
    }
    yield { region, members };
  }
}

/**
 * The range certificate of a search, or of a slice of it. It covers what is settled, a dropped k as far
 * as it got, and names those ranges. All refusals come before the first byte.
 */
export async function exportCertificate(
  grid: Grid,
  searchId: number,
  slice: Slice = {},
  options: Pick<RangeCertificateSource, 'signal' | 'onProgress'> = {},
): Promise<AsyncIterable<Uint8Array>> {
  const { db, engine } = grid;
  const search = await findSearch(db, searchId);
  if (search.family === 'cullen' && slice.ks !== undefined)
    throw new InputError(
      `A ${nameOfIndices(formOfCode(search.formCode))} search has no k. Slice it by n alone.`,
    );
  const whole = clip(rangeOf(search), slice);
  if (whole === undefined)
    throw new InputError(
      `That slice lies outside search ${searchId}. \`prothgrid search show\` gives its range.`,
    );
  const settled = await readSettled(grid, search, whole);
  if (settled.ranges.length === 0)
    throw new ConflictError(`Nothing of that is finished in search ${searchId} yet. Export it later.`);
  if (await mayHoldDoubts(db, whole)) {
    throw new ConflictError(
      `Some results of search ${searchId} are being checked again. Export it when that is done.`,
    );
  }
  const onFile = search.source === 'sieve_file';
  return writeRangeCertificate(
    {
      ...options,
      ...(search.source === 'list' ? { lists: listingsOf(grid, settled) } : { ranges: settled.ranges }),
      firstPrimes: settled.firstPrimes,
      sieveFile: onFile ? (search.name ?? `the sieve file of search ${searchId}`) : undefined,
      evidenceFor: (candidates) =>
        evidenceFor(grid, candidates, { kind: onFile ? 'sieve-file' : 'uncovered' }),
    },
    engine,
  );
}
