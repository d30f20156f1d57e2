import { present } from '@prothgrid/shared/errors';
import { type Candidate, formatCandidate, isProperFactor } from '@prothgrid/shared/numbers';
import {
  cellsOf,
  countKs,
  hasCell,
  intersectKs,
  kSetOfValues,
  listKs,
  SMALL_SIEVE_LIMIT,
} from '@prothgrid/shared/regions';
import type { Grid } from '../../core/context.js';
import { baseOfRow, decoded, formedOf, type NumberKey } from '../../core/forms.js';
import { chunksOf } from '../../core/lists.js';
import { candidateTable } from '../../core/sql.js';
import { coveringOf } from '../../policy/covering.js';
import type { Tx } from '../../storage/index.js';
import { type CellState, UNSETTLED } from '../account/states.js';
import { FACTS_IN_A_QUERY, type KnownFact, readFacts } from '../facts/read.js';
import { unsigned } from '../facts/value.js';
import { droppedKsOf, ksOf } from '../rows/region.js';
import { stopRule } from '../rows/stops.js';
import type { Snapshot } from './snapshot.js';

export interface Findings {
  /** How many facts were read. */
  readonly facts: number;
  readonly faults: string[];
}

/** A region that needed no work must have a reason for each of its k. */
async function checkIdle(tx: Tx, { row, search }: Snapshot): Promise<string[]> {
  const ks = ksOf(row);
  if (row.stage === 'covered')
    return [...listKs(ks)]
      .filter((k) => coveringOf(k, formedOf(row)) === undefined)
      .map((k) => `k = ${k} has no covering set`);
  const stops = await tx.stop.findMany({
    where: { searchId: search.id, k: { gte: row.kFrom, lte: row.kTo }, n: { lt: row.nFrom } },
    select: { k: true },
  });
  const excused =
    row.dropped > 0
      ? droppedKsOf(search)
      : kSetOfValues(
          stops.map(({ k }) => k),
          baseOfRow(row),
        );
  return countKs(intersectKs(ks, excused)) === countKs(ks)
    ? []
    : ['it is skipped, though it has a k that is still wanted'];
}

/** Why a survivor that the account calls settled is not, if that is so. */
function faultOf(
  { row, search, members }: Snapshot,
  cell: number,
  fact: KnownFact | undefined,
): string | undefined {
  const isAssumed =
    search.source === 'sieve_file' && members !== undefined && !hasCell(members, cell) && row.assumed > 0;
  if (fact === undefined) return isAssumed ? undefined : 'is counted, and has no fact';
  if (fact.evidence === 'imported' && row.imported === 0 && !isAssumed)
    return 'rests on an import, and is shown as verified';
  if (fact.evidence === 'factor' && !isProperFactor(unsigned(present(fact.value)), fact))
    return 'has a false factor';
  return undefined;
}

async function unlistedAmong(tx: Tx, searchId: number, primes: readonly Candidate[]): Promise<Candidate[]> {
  if (primes.length === 0) return [];
  const rows = await tx.$queryRaw<NumberKey[]>`
    SELECT k, n, form AS "formCode" FROM ${candidateTable(primes)} WHERE NOT EXISTS (
      SELECT FROM primes p JOIN search_primes ON prime_id = p.id
      WHERE p.k = c.k AND p.n = c.n AND p.form = c.form AND search_id = ${searchId})`;
  return rows.map(decoded);
}

/**
 * Runs the small sieve again, and holds each survivor that the account calls settled to its fact. Facts are never
 * removed, so they may be read after the snapshot.
 */
export async function checkRegion(
  { db, engine }: Grid,
  snapshot: Snapshot,
  signal?: AbortSignal,
): Promise<Findings> {
  const { row, search, cells, states } = snapshot;
  if (row.stage === 'waiting') return { facts: 0, faults: [] };
  if (row.stage === 'covered' || row.stage === 'skipped')
    return { facts: 0, faults: await checkIdle(db, snapshot) };
  const members = search.source === 'list' ? snapshot.members : undefined;
  const survivors = await engine.survivors({
    region: cells.region,
    members,
    depth: SMALL_SIEVE_LIMIT,
    signal,
  });
  const unsettled: readonly (CellState | undefined)[] = UNSETTLED;
  const settled = [...cellsOf(survivors)].filter((cell) => !unsettled.includes(states.get(cell)));
  const faults: string[] = [];
  let count = 0;
  for (const some of chunksOf(settled, FACTS_IN_A_QUERY)) {
    signal?.throwIfAborted();
    const candidates = some.map(cells.candidateAt);
    const facts = await readFacts(db, candidates);
    const isStopped = await stopRule(db, search, candidates);
    const primes: Candidate[] = [];
    for (const [index, candidate] of candidates.entries()) {
      if (isStopped(candidate)) continue;
      const name = formatCandidate(candidate);
      const fact = facts.get(name);
      const fault = faultOf(snapshot, present(some[index]), fact);
      if (fault !== undefined) faults.push(`${name} ${fault}`);
      if (fact?.evidence === 'certificate') primes.push(candidate);
    }
    for (const prime of await unlistedAmong(db, search.id, primes))
      faults.push(`${formatCandidate(prime)} is prime, and is not among its search's primes`);
    count += facts.size;
  }
  return { facts: count, faults };
}
