import { present } from '@prothgrid/shared/errors';
import type { Line } from '@prothgrid/shared/hunts';
import type { PairsResult, SieveResult } from '@prothgrid/shared/protocol';
import { countCandidates, type Region } from '@prothgrid/shared/regions';
import { expectedRemovals } from '@prothgrid/shared/sieving';
import type { Grid } from '../../core/context.js';
import type { ClaimedResult } from '../../ledger/results/claim.js';
import type { PassedFactors } from '../../ledger/results/settle-factors.js';
import { BOUNDS, rangeOf } from '../../ledger/rows/region.js';
import { lineOfList, WITHOUT_LIST } from '../../ledger/rows/stretch.js';
import { expectedPairRemovals } from '../../policy/hunt-plan.js';
import type { Offence } from '../../policy/strikes.js';

/** With this many expected, chance does not explain finding under this share of them. */
const TOO_FEW = { expected: 30, share: 0.2 };
/** A withheld factor only costs a test, and the estimate can be wrong for unusual k, so a job is doubted just twice. */
const MOST_DOUBTS = 2;

function isTooFew({ job, trusted }: ClaimedResult, found: number, expected: number): boolean {
  return (
    !trusted && job.attempts < MOST_DOUBTS && expected >= TOO_FEW.expected && found < TOO_FEW.share * expected
  );
}

/** What a sieve job ran on. */
interface Sieved {
  readonly numbers: { readonly region: Region } | { readonly line: Line };
  readonly cells: number;
  /** The factors that its primes should find among the survivors as they now are; 0 where that cannot be said. */
  readonly expected: number;
}

async function readRegion({ db }: Grid, { job }: ClaimedResult): Promise<Sieved> {
  const row = await db.region.findUniqueOrThrow({
    where: { id: present(job.regionId) },
    select: { ...BOUNDS, sievable: true, statedDepth: true, search: { select: { source: true } } },
  });
  const region = rangeOf(row);
  // A file may have been sieved far deeper than it says, and then an honest worker finds nothing.
  const isOwn = row.search.source === 'range' && row.statedDepth === 0n;
  const expected = isOwn ? expectedRemovals(row.sievable, present(job.pFrom), present(job.pTo)) : 0;
  return { numbers: { region }, cells: Number(countCandidates(region)), expected };
}

async function readList({ db }: Grid, { job }: ClaimedResult): Promise<Sieved> {
  const { search, ...row } = await db.stretch.findUniqueOrThrow({
    where: { id: present(job.stretchId) },
    omit: WITHOUT_LIST,
    include: { search: { select: { hunt: true } } },
  });
  const line = lineOfList(search, row);
  // A prime above the root of a survivor is no factor of it, so there an honest worker finds too few, or none.
  const isBelowRoots = present(job.pTo) ** 2n <= row.kFrom << BigInt(row.nFrom);
  const expected = isBelowRoots
    ? expectedPairRemovals(row.survivors ?? 0, present(job.pFrom), present(job.pTo))
    : 0;
  return { numbers: { line }, cells: line.cells, expected };
}

/** Checks every factor of a sieve result, whoever sent it. */
export async function judgeFactors(
  grid: Grid,
  result: ClaimedResult,
  body: SieveResult | PairsResult,
  signal: AbortSignal,
): Promise<PassedFactors | Offence> {
  const { job } = result;
  const sieved = await (body.kind === 'pairs' ? readList : readRegion)(grid, result);
  const factors = body.factors.map(([cell, p]) => [cell, BigInt(p)] as const);
  if (factors.some(([cell]) => cell >= sieved.cells))
    return { kind: 'falsehood', reason: 'It sent a factor for a candidate outside its job.' };
  const cells = Uint32Array.from(factors, ([cell]) => cell);
  const primes = BigUint64Array.from(factors, ([, p]) => p);
  const checked = await grid.engine.checkFactors({ ...sieved.numbers, factors: { cells, primes }, signal });
  if (!checked.valid) return { kind: 'falsehood', reason: `It sent a false factor: ${checked.reason}.` };
  const found = factors.filter(([, p]) => p >= present(job.pFrom) && p <= present(job.pTo)).length;
  // The survivors that the worker got may have been thinned since the job was cut.
  const expected = Math.min(job.count, Math.round(sieved.expected));
  if (isTooFew(result, found, expected))
    return { kind: 'failure', reason: `It found ${found} factors where about ${expected} were expected.` };
  return { result, factors };
}
