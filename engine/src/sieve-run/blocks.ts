import { totalmem } from 'node:os';
import { MAX_SIEVE_CELLS } from '@prothgrid/kernel/sieve';
import { InputError, present } from '@prothgrid/shared/errors';
import type { PackedRegion } from '@prothgrid/shared/formats';
import { formOf, withForm } from '@prothgrid/shared/numbers';
import {
  addCell,
  cellReader,
  cellsOf,
  Columns,
  countCandidates,
  emptyBitmap,
  fullBitmap,
  kSetOf,
  placeOf,
  type Range,
  sliceKs,
  widthOf,
} from '@prothgrid/shared/regions';
import { formatCount } from '@prothgrid/shared/units';

/**
 * What one call of the sieve takes; `members` are the survivors so far. Blocks are as large as they can be,
 * since baby steps and giant steps make B parts cost √B times the whole.
 */
export type Block = PackedRegion;

/** One run holds up to this many candidates, at one bit each. */
const MAX_RANGE_CELLS = 2 ** 36;

/** The regions of a file are joined if that adds no more than this many times their cells. */
const JOINED_GROWTH = 3n;

/** Pieces of at most `cells` cells that follow each other in the order of the range's own cells. */
export function* piecesOf(range: Range, cells: number): Generator<Range> {
  const width = widthOf(range);
  const rows = Number(BigInt(cells) / width);
  for (let nFrom = range.nFrom; nFrom <= range.nTo; nFrom += Math.max(rows, 1)) {
    if (rows > 0 || range.family === 'cullen') {
      yield { ...range, nFrom, nTo: Math.min(range.nTo, nFrom + rows - 1) };
      continue;
    }
    for (let start = 0n; start < width; start += BigInt(cells)) {
      yield { ...range, ks: sliceKs(range.ks, start, BigInt(cells)), nFrom, nTo: nFrom };
    }
  }
}

/** Every candidate of the range. Refuses one whose bitmap would take over half of the memory. */
export function blocksOfRange(range: Range, blockCells = MAX_SIEVE_CELLS): Block[] {
  const limit = Math.min(MAX_RANGE_CELLS, 4 * Math.min(totalmem(), process.constrainedMemory() || Infinity));
  if (countCandidates(range) > limit) {
    throw new InputError(
      `The range has ${formatCount(countCandidates(range))} candidates, and one sieve holds ` +
        `${formatCount(limit)} on this machine. Sieve it in parts, or give it to a grid with "prothgrid run".`,
    );
  }
  return [...piecesOf(range, blockCells)].map((region) => ({
    region,
    members: fullBitmap(Number(countCandidates(region))),
  }));
}

/** The regions of a file as one block, unless they are too scattered for that. */
export function blocksOfFile(parts: readonly PackedRegion[]): readonly Block[] {
  const regions = parts.map(({ region }) => region);
  // The cost for Cullen numbers goes by their count, so joining gains nothing.
  if (parts.length < 2 || regions[0]?.family === 'cullen') return parts;
  const form = formOf(present(regions[0]));
  const ks = kSetOf(
    regions.flatMap((region) => (region.family === 'proth' ? region.ks : [])),
    form.b,
  );
  const nFrom = regions.reduce((least, region) => Math.min(least, region.nFrom), Infinity);
  const nTo = regions.reduce((greatest, region) => Math.max(greatest, region.nTo), 0);
  const hull: Range = { family: 'proth', ks, nFrom, nTo, ...withForm(form) };
  const cells = countCandidates(hull);
  const apart = regions.reduce((sum, region) => sum + countCandidates(region), 0n);
  if (cells > MAX_SIEVE_CELLS || cells > JOINED_GROWTH * apart) return parts;

  const columns = new Columns(ks);
  const members = emptyBitmap(Number(cells));
  for (const part of parts) {
    const candidateAt = cellReader(part.region);
    for (const cell of cellsOf(part.members)) {
      const { k, n } = present(placeOf(hull, candidateAt(cell)));
      addCell(members, (n - nFrom) * columns.count + present(columns.columnOf(k)));
    }
  }
  return [{ region: hull, members }];
}
