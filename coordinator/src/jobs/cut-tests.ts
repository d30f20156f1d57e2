import { present } from '@prothgrid/shared/errors';
import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import { RERUN_MAX_N } from '@prothgrid/shared/outcomes';
import { unpackBitmap } from '@prothgrid/shared/protocol';
import { cellReader, cellsOf, hasCell, widthOf } from '@prothgrid/shared/regions';
import { type KnownFact, locateProofs, readFacts } from '../facts/read.js';
import type { Region, Search } from '../generated/client.js';
import { linkPrimes } from '../primes/link.js';
import { advanceRegion } from '../regions/advance.js';
import { rangeOf } from '../regions/row.js';
import { countCandidatesAs } from '../searches/count.js';
import { skipRule } from '../searches/stops.js';
import type { Tx } from '../storage/index.js';
import type { Cut } from './cut-sieve.js';
import { type NewJob, testJobOf } from './row.js';
import { Batch } from './sizing.js';

/** Survivors looked at in one transaction, which must stay short even where all of them are known. */
const MOST_EXAMINED = 8192;

interface Survivor {
  readonly cell: number;
  readonly candidate: Candidate;
}

/** The facts on which this search may rest. One that keeps proofs cannot use a composite that has none. */
async function usableFacts(tx: Tx, search: Search, candidates: Candidate[]): Promise<Map<string, KnownFact>> {
  const facts = await readFacts(tx, candidates);
  if (!search.proofs || facts.size === 0) return facts;
  const proofs = await locateProofs(tx, [...facts.values()]);
  for (const [name, { evidence, n, value }] of facts) {
    const standsAlone =
      evidence === 'factor' || evidence === 'certificate' || n <= RERUN_MAX_N || value === null;
    if (evidence === 'imported' || !(standsAlone || proofs.has(name))) facts.delete(name);
  }
  return facts;
}

/** The region's unreleased survivors, in runs that would each fill a job, and grow while they do not. */
function* runsOf(region: Region, seconds: number): Generator<Survivor[]> {
  const candidateAt = cellReader(rangeOf(region));
  const first = new Batch(seconds);
  let run: Survivor[] = [];
  let examined = 0;
  for (const cell of cellsOf(unpackBitmap(present(region.survivors)), region.released)) {
    const candidate = candidateAt(cell);
    run.push({ cell, candidate });
    if (examined === 0) first.add(candidate);
    if (examined === 0 ? !first.full : run.length < Math.max(examined, 256)) continue;
    yield run;
    examined += run.length;
    run = [];
    if (examined >= MOST_EXAMINED) return;
  }
  if (run.length > 0) yield run;
}

/**
 * Releases a region's next survivors, under the search's lock. Those that need no test are counted here,
 * and the others make a job.
 */
export async function cutTestJob(
  tx: Tx,
  search: Search,
  region: Region,
  cut: Cut,
): Promise<NewJob | undefined> {
  const listed = search.source === 'sieve_file' ? unpackBitmap(present(region.members)) : undefined;
  const batch = new Batch(cut.seconds);
  const counts = { skipped: 0, reused: 0, imported: 0, assumed: 0 };
  const tested: number[] = [];
  const primes: Candidate[] = [];
  let released = region.released;

  for (const run of runsOf(region, cut.seconds)) {
    const candidates = run.map(({ candidate }) => candidate);
    const skips = await skipRule(tx, search, candidates);
    const facts = await usableFacts(tx, search, candidates);
    for (const { cell, candidate } of run) {
      if (batch.full) break;
      released = cell + 1;
      const evidence = facts.get(formatCandidate(candidate))?.evidence;
      if (skips(candidate) || (search.firstPrime && primes.some(({ k }) => k === candidate.k)))
        counts.skipped++;
      else if (evidence !== undefined) {
        counts.reused++;
        if (evidence === 'imported') counts.imported++;
        if (evidence === 'certificate') primes.push(candidate);
      } else if (listed !== undefined && !hasCell(listed, cell)) counts.assumed++;
      else {
        batch.add(candidate);
        tested.push(cell);
      }
    }
    if (batch.full) break;
  }

  // A job's bounds are in the region's terms, which for Cullen numbers are indices.
  const width = Number(widthOf(rangeOf(region)));
  const rowOf = (cell = 0): number => region.nFrom + Math.floor(cell / width);
  const job: NewJob = {
    ...testJobOf(batch, cut.tick),
    searchId: search.id,
    regionId: region.id,
    nFrom: rowOf(tested[0]),
    nTo: rowOf(tested.at(-1)),
    proofs: search.proofs,
  };
  if (job.count > 0) await tx.job.createMany({ data: [job] });
  await tx.region.updateMany({
    where: { id: region.id },
    data: {
      released,
      remaining: { decrement: job.count + counts.skipped + counts.reused + counts.assumed },
      assumed: { increment: counts.assumed },
      imported: { increment: counts.imported },
    },
  });
  await countCandidatesAs(tx, search.id, { ...counts, sieved: counts.assumed });
  await linkPrimes(tx, search, primes);
  await advanceRegion(tx, region.id);
  return job.count > 0 ? job : undefined;
}
