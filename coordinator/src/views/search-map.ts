import { MAP_MARKS, MAP_STAGES, type MapMark, type MapStage, type SearchMap } from '@prothgrid/shared/api';
import { present } from '@prothgrid/shared/errors';
import { candidateJson } from '@prothgrid/shared/numbers';
import { countKs, type KRun, type KSet, sliceKs } from '@prothgrid/shared/regions';
import type { Grid } from '../core/context.js';
import { sumOf } from '../core/lists.js';
import type { Search } from '../generated/client.js';
import { ksOf } from '../ledger/rows/region.js';
import { findSearch } from '../ledger/rows/search.js';
import { placeIn } from '../ledger/rows/stops.js';
import { type Tally, tallyCells } from './account/index.js';
import { firstPlace } from './collections.js';
import { holdsFor, type Viewer } from './holds.js';
import { listLargestPrimes } from './primes.js';
import type { Span } from './spans.js';

const MOST_K_BANDS = 64;
const MOST_N_BANDS = 128;
const MOST_PRIMES = 2000;

/** `tested` is the stage of a verdict that the grid does not vouch for. */
const STAGE_OF: Readonly<Record<MapMark, MapStage>> = {
  waiting: 'waiting',
  sieving: 'sieving',
  testing: 'sieved',
  doubted: 'tested',
  dropped: 'skipped',
  'sieve-file': 'tested',
  imported: 'tested',
  stopped: 'skipped',
  sampled: 'tested',
  hunted: 'tested',
  verified: 'verified',
  covered: 'covered',
  empty: 'skipped',
};

/** The first of the ascending bands that ends at or past the value. */
function bandOf<Value>(bands: readonly { to: Value }[], value: Value): number {
  return Math.max(
    0,
    Math.min(
      bands.length - 1,
      firstPlace(bands, ({ to }) => to >= value),
    ),
  );
}

function bandsOfK(ks: KSet): KRun[] {
  const count = countKs(ks);
  const bands = count < MOST_K_BANDS ? count : BigInt(MOST_K_BANDS);
  return Array.from({ length: Number(bands) }, (_, band) => {
    const start = (BigInt(band) * count) / bands;
    const runs = sliceKs(ks, start, (BigInt(band + 1) * count) / bands - start);
    return { ...present(runs[0]), to: present(runs.at(-1)).to };
  });
}

function bandsOfN({ nFrom, nTo }: Search): Span[] {
  const bands = Math.min(MOST_N_BANDS, nTo - nFrom + 1);
  const start = (band: number): number => nFrom + Math.floor((band * (nTo - nFrom + 1)) / bands);
  return Array.from({ length: bands }, (_, band) => ({ from: start(band), to: start(band + 1) - 1 }));
}

function countOf(cell: Tally, mark: MapMark): number {
  return mark === 'empty' ? 0 : (cell[mark] ?? 0);
}

function markOf(cell: Tally): MapMark {
  return MAP_MARKS.find((mark) => countOf(cell, mark) > 0) ?? 'empty';
}

export async function mapSearch(grid: Grid, id: number, viewer: Viewer): Promise<SearchMap> {
  const search = await findSearch(grid.db, id);
  const [ks, ns] = [bandsOfK(ksOf(search)), bandsOfN(search)];
  const tallies = await tallyCells(grid, search, await holdsFor(grid, viewer), { ks, ns });
  const marked = tallies.map((row) => row.map(markOf));
  const everyCell = tallies.flat();
  const primes = await listLargestPrimes(grid, search, MOST_PRIMES + 1, viewer);
  return {
    ks: ks.map(({ from, to }) => ({ from: `${from}`, to: `${to}` })),
    ns,
    stages: [...MAP_STAGES],
    cells: marked.map((row) => row.map((mark) => MAP_STAGES.indexOf(STAGE_OF[mark]))),
    marks: MAP_MARKS.map((mark) => ({ mark, candidates: sumOf(everyCell, (cell) => countOf(cell, mark)) })),
    markedCells: marked.map((row) => row.map((mark) => MAP_MARKS.indexOf(mark))),
    primes: primes.slice(0, MOST_PRIMES).map((prime) => {
      const { k, n } = placeIn(search, prime);
      return { ...candidateJson(prime), cullen: prime.cullen, kBand: bandOf(ks, k), nBand: bandOf(ns, n) };
    }),
    morePrimes: primes.length > MOST_PRIMES,
  };
}
