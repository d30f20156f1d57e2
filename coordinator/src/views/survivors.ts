import type { SurvivorFormat } from '@prothgrid/shared/api';
import { InputError, present } from '@prothgrid/shared/errors';
import { type PackedRegion, writeCandidates } from '@prothgrid/shared/formats';
import { formatCandidate } from '@prothgrid/shared/numbers';
import {
  addCell,
  cellReader,
  cellsOf,
  countCandidates,
  emptyBitmap,
  hasCell,
  intersectKs,
  positionOf,
  type Range,
  SMALL_SIEVE_LIMIT,
  subtractKs,
} from '@prothgrid/shared/regions';
import { MAX_SIEVE_PRIME } from '@prothgrid/shared/sieving';
import { formatCount } from '@prothgrid/shared/units';
import type { Grid } from '../core/context.js';
import { chunksOf, greater, lesser } from '../core/lists.js';
import type { Search } from '../generated/client.js';
import { FACTS_IN_A_QUERY, readFacts } from '../ledger/facts/read.js';
import {
  droppedKsOf,
  LOWEST_FIRST,
  rangeOf,
  type RegionRow,
  WITHOUT_BITMAPS,
} from '../ledger/rows/region.js';
import { regionsOf } from '../policy/split.js';
import { readMembers } from './account/index.js';
import type { Slice } from './certificate.js';

/** A sieve file is ordered by k, so all of it is held at once, at a bit for each candidate. */
const MOST_CELLS = 2n ** 31n;

/** Of a region, the part that is asked for. */
interface Part {
  readonly row: RegionRow;
  readonly range: Range;
}

function partOf(row: RegionRow, search: Search, slice: Slice): Part[] {
  const whole = rangeOf(row);
  const ns = { nFrom: Math.max(row.nFrom, slice.nFrom ?? 0), nTo: Math.min(row.nTo, slice.nTo ?? Infinity) };
  const range: Range =
    whole.family === 'cullen'
      ? { ...whole, ...ns }
      : {
          ...whole,
          ...ns,
          ks: subtractKs(intersectKs(whole.ks, slice.ks ?? whole.ks), droppedKsOf(search)),
        };
  return ns.nFrom <= ns.nTo && countCandidates(range) > 0n ? [{ row, range }] : [];
}

/** It goes by the facts, so that whatever it leaves out has a factor or a test, or was left out of the search's own file. */
async function* survivorsOf(
  grid: Grid,
  { row, range }: Part,
  signal: AbortSignal,
): AsyncGenerator<PackedRegion> {
  const listed = await readMembers(grid, row.id);
  for (const region of regionsOf(range)) {
    const candidateAt = cellReader(region);
    const small = await grid.engine.survivors({ region, depth: SMALL_SIEVE_LIMIT, signal });
    const members = emptyBitmap(Number(countCandidates(region)));
    for (const cells of chunksOf([...cellsOf(small)], FACTS_IN_A_QUERY)) {
      signal.throwIfAborted();
      const candidates = cells.map(candidateAt);
      const facts = await readFacts(grid.db, candidates);
      for (const [index, candidate] of candidates.entries()) {
        const isListed =
          listed === undefined || hasCell(listed.members, Number(positionOf(listed.region, candidate)));
        const evidence = facts.get(formatCandidate(candidate))?.evidence;
        if (evidence === undefined ? isListed : evidence === 'certificate')
          addCell(members, present(cells[index]));
      }
    }
    yield { region, members };
  }
}

/** The depth that every open candidate of these parts has. */
function depthOf(parts: readonly Part[], search: Search, hasFile: (row: RegionRow) => boolean): bigint {
  const depths = parts.map(({ row }) =>
    [row.depth, row.statedDepth, hasFile(row) ? search.claimedDepth : 0n].reduce(greater, SMALL_SIEVE_LIMIT),
  );
  const open = depths.filter((_, index) => parts[index]?.row.stage !== 'done');
  return (open.length > 0 ? open : depths).reduce(lesser, MAX_SIEVE_PRIME);
}

/**
 * A sieve file of what a search has left within a slice: its candidates with no verdict, and its primes. Dropped k
 * are left out. A slice that cannot be exported is refused before the first piece.
 */
export async function exportSurvivors(
  grid: Grid,
  search: Search,
  slice: Slice,
  format: SurvivorFormat,
): Promise<(signal: AbortSignal) => AsyncGenerator<string>> {
  const where = { searchId: search.id, stage: { notIn: ['covered' as const, 'skipped' as const] } };
  const rows = await grid.db.region.findMany({ where, orderBy: LOWEST_FIRST, omit: WITHOUT_BITMAPS });
  const filed = await grid.db.region.findMany({
    where: { ...where, members: { not: null } },
    select: { id: true },
  });
  const parts = rows.flatMap((row) => partOf(row, search, slice));
  const cells = parts.reduce((sum, { range }) => sum + countCandidates(range), 0n);
  if (cells === 0n)
    throw new InputError(`Search ${search.id} has no candidates left in that slice. Give a wider one.`);
  if (cells > MOST_CELLS) {
    throw new InputError(
      `That is ${formatCount(cells)} candidates, and one sieve file may span ${formatCount(MOST_CELLS)}. Export a slice of n at a time.`,
    );
  }
  const filedIds = new Set(filed.map(({ id }) => id));
  const depth = depthOf(parts, search, ({ id }) => filedIds.has(id));
  return async function* (signal) {
    const blocks: PackedRegion[] = [];
    for (const part of parts) {
      for await (const block of survivorsOf(grid, part, signal)) {
        blocks.push(block);
        // An empty piece lets the caller pace the work.
        yield '';
      }
    }
    yield* writeCandidates(blocks, { format, depth, firstPrime: search.firstPrime });
  };
}
