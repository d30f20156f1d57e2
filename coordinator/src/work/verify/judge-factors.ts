import { present } from '@prothgrid/shared/errors';
import type { SieveResult } from '@prothgrid/shared/protocol';
import { countCandidates } from '@prothgrid/shared/regions';
import { expectedRemovals } from '@prothgrid/shared/sieving';
import type { Grid } from '../../core/context.js';
import type { ClaimedResult } from '../../ledger/results/claim.js';
import type { PassedFactors } from '../../ledger/results/settle-factors.js';
import { BOUNDS, rangeOf } from '../../ledger/rows/region.js';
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

/** Checks every factor of a sieve result, whoever sent it. */
export async function judgeFactors(
  { db, engine }: Grid,
  result: ClaimedResult,
  body: SieveResult,
  signal: AbortSignal,
): Promise<PassedFactors | Offence> {
  const { job } = result;
  const row = await db.region.findUniqueOrThrow({
    where: { id: present(job.regionId) },
    select: {
      ...BOUNDS,
      sievable: true,
      statedDepth: true,
      search: { select: { source: true } },
    },
  });
  const region = rangeOf(row);
  const cellCount = Number(countCandidates(region));
  const factors = body.factors.map(([cell, p]) => [cell, BigInt(p)] as const);
  if (factors.some(([cell]) => cell >= cellCount))
    return { kind: 'falsehood', reason: 'It sent a factor for a candidate outside its job.' };
  const cells = Uint32Array.from(factors, ([cell]) => cell);
  const primes = BigUint64Array.from(factors, ([, p]) => p);
  const checked = await engine.checkFactors({ region, factors: { cells, primes }, signal });
  if (!checked.valid) return { kind: 'falsehood', reason: `It sent a false factor: ${checked.reason}.` };
  const found = factors.filter(([, p]) => p >= present(job.pFrom) && p <= present(job.pTo)).length;
  // A file may have been sieved far deeper than it says, and then an honest worker finds nothing.
  const isOwn = row.search.source === 'range' && row.statedDepth === 0n;
  // The bitmap that the worker got may have been thinned since the job was cut.
  const expected = Math.min(
    job.count,
    Math.round(expectedRemovals(row.sievable, present(job.pFrom), present(job.pTo))),
  );
  if (isOwn && isTooFew(result, found, expected))
    return { kind: 'failure', reason: `It found ${found} factors where about ${expected} were expected.` };
  return { result, factors };
}
