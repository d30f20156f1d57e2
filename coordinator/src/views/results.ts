import type { Prime, ResultFormat } from '@prothgrid/shared/api';
import { type FactorRecord, type ResultRecord, writeFactors, writeResults } from '@prothgrid/shared/formats';
import {
  cullenIndexOf,
  formatCandidate,
  formCode,
  formOf,
  formOfCode,
  rootOfBase,
  withForm,
} from '@prothgrid/shared/numbers';
import {
  cellReader,
  countCandidates,
  hasCell,
  intersectKs,
  listKs,
  positionOf,
  type Range,
  sliceKs,
  widthOf,
} from '@prothgrid/shared/regions';
import type { Grid } from '../core/context.js';
import { decoded, type NumberKey, numberOf } from '../core/forms.js';
import { array, candidateTable } from '../core/sql.js';
import type { Search } from '../generated/client.js';
import { type KnownFact, readFacts } from '../ledger/facts/read.js';
import { formatRes64, unsigned } from '../ledger/facts/value.js';
import { BOUNDS, LOWEST_FIRST, rangeOf } from '../ledger/rows/region.js';
import { readMembers } from './account/index.js';
import type { Slice } from './certificate.js';

/** One query reads the facts of a tile, which is at most this wide and this large. */
const TILE_WIDTH = 2048n;
const TILE_CELLS = 2 ** 16;

type Fact = Omit<KnownFact, 'workerId'>;

function* tilesOf(region: Range, slice: Slice): Generator<Range> {
  const ks = region.family === 'proth' ? intersectKs(region.ks, slice.ks ?? region.ks) : [];
  const common: Range = region.family === 'cullen' ? region : { ...region, ks };
  const width = widthOf(common);
  const height = Math.floor(TILE_CELLS / Number(width < TILE_WIDTH ? width : TILE_WIDTH));
  const last = Math.min(region.nTo, slice.nTo ?? Infinity);
  for (let nFrom = Math.max(region.nFrom, slice.nFrom ?? 0); nFrom <= last; nFrom += height) {
    const rows = { nFrom, nTo: Math.min(last, nFrom + height - 1) };
    for (let column = 0n; column < width; column += TILE_WIDTH) {
      yield common.family === 'cullen'
        ? { ...common, ...rows }
        : { ...common, ...rows, ks: sliceKs(ks, column, TILE_WIDTH) };
    }
  }
}

async function factsIn({ db }: Grid, tile: Range): Promise<Fact[]> {
  if (tile.family === 'cullen' || rootOfBase(formOf(tile).b).power > 1) {
    const candidateAt = cellReader(tile);
    const candidates = Array.from({ length: Number(countCandidates(tile)) }, (_, cell) => candidateAt(cell));
    return [...(await readFacts(db, candidates)).values()];
  }
  // OFFSET keeps the planner to one stretch of the index for each k.
  const facts = await db.$queryRaw<Fact[]>`
    SELECT f.* FROM unnest(${array('bigint', [...listKs(tile.ks)])}) AS c(k), LATERAL (
      SELECT k, n, evidence::text, value FROM facts
      WHERE k = c.k AND n BETWEEN ${tile.nFrom} AND ${tile.nTo} AND form = ${formCode(tile)} OFFSET 0
    ) AS f ORDER BY n, f.k`;
  return facts.map((fact) => ({ ...fact, ...withForm(tile.form) }));
}

/** A tile at a time. */
async function* factsOf(grid: Grid, search: Search, slice: Slice): AsyncGenerator<Fact[]> {
  const regions = await grid.db.region.findMany({
    where: { searchId: search.id, stage: { in: ['sieving', 'testing', 'done'] } },
    orderBy: LOWEST_FIRST,
    select: { id: true, ...BOUNDS },
  });
  for (const row of regions) {
    const region = rangeOf(row);
    const members = search.source === 'list' ? (await readMembers(grid, row.id))?.members : undefined;
    for (const tile of tilesOf(region, slice)) {
      const facts = await factsIn(grid, tile);
      yield facts.filter(
        (fact) => members === undefined || hasCell(members, Number(positionOf(region, fact))),
      );
    }
  }
}

function factorsAmong(facts: readonly Fact[], search: Search): FactorRecord[] {
  const form = formOfCode(search.formCode);
  return facts.flatMap((fact) =>
    fact.evidence !== 'factor' || fact.value === null
      ? []
      : [
          {
            factor: unsigned(fact.value),
            candidate: fact,
            form,
            cullen: search.family === 'cullen' ? cullenIndexOf(fact, form) : undefined,
          },
        ],
  );
}

async function readDivides({ db }: Grid, primes: readonly Fact[]): Promise<Map<string, Prime['divides']>> {
  if (primes.length === 0) return new Map();
  const rows = await db.$queryRaw<(NumberKey & Pick<Prime, 'divides'>)[]>`
    SELECT k, n, form AS "formCode", divides FROM primes JOIN ${candidateTable(primes)} USING (k, n, form) WHERE divides <> '[]'`;
  return new Map(rows.map((row) => [formatCandidate(decoded(row)), row.divides]));
}

async function verdictsAmong(grid: Grid, facts: readonly Fact[]): Promise<ResultRecord[]> {
  const divides = await readDivides(
    grid,
    facts.filter(({ evidence }) => evidence === 'certificate'),
  );
  return facts.flatMap((fact): ResultRecord[] => {
    const [number, { evidence, value }] = [numberOf(fact), fact];
    if (evidence === 'factor') return [];
    if (evidence === 'certificate')
      return [{ number, verdict: 'prime', divides: divides.get(formatCandidate(number)) }];
    return [{ number, verdict: 'composite', res64: value === null ? undefined : formatRes64(value) }];
  });
}

/**
 * The stored results of a search within a slice.
 * It does not ask whether primes among them are held. Every tile gives a piece, if only an empty one, so that
 * the caller can pace the work.
 */
export async function* exportResults(
  grid: Grid,
  search: Search,
  slice: Slice,
  format: ResultFormat,
): AsyncGenerator<string> {
  for await (const facts of factsOf(grid, search, slice)) {
    yield '';
    yield* format === 'factors'
      ? writeFactors(factorsAmong(facts, search))
      : writeResults(await verdictsAmong(grid, facts), format);
  }
}
