import { present } from '@prothgrid/shared/errors';
import { expectedRemovals } from '@prothgrid/shared/sieving';
import type { Grid } from '../../core/context.js';
import { Account } from '../account/account.js';
import { cancelFactored } from '../account/factored.js';
import { type NewFact, writeFacts } from '../facts/write.js';
import { transact } from '../transition.js';
import type { ClaimedResult } from './claim.js';
import { closeJobs } from './close.js';
import { creditJobs } from './credit.js';

/** A lucky job earns at most this many times its estimate, or the worth of this many factors if that is more. */
const MOST_LUCK = 2;
/** A job's count of expected factors is rounded, so a smaller one is worked out again, down to the least. */
const EXPECTED = { rounded: 10, least: 0.01 };

export interface PassedFactors {
  readonly result: ClaimedResult;
  readonly factors: readonly (readonly [cell: number, factor: bigint])[];
}

/** Credit goes by factors, so an empty answer earns nothing, and the rare factor of a deep sieve earns much. */
export function creditForFactors({ job }: ClaimedResult, found: number, expectedNow: number): number {
  const expected =
    job.count >= EXPECTED.rounded ? job.count : Math.max(EXPECTED.least, job.count - 0.5, expectedNow);
  return (job.seconds * Math.min(found, MOST_LUCK * Math.max(1, expected))) / expected;
}

/** Counts checked sieve results of one region. A factor of a number that is under test cancels that test. */
export function settleFactors(grid: Grid, regionId: number, passed: readonly PassedFactors[]): Promise<void> {
  return transact(grid, async (t) => {
    const account = await Account.lock(t, regionId);
    const counted = await closeJobs(t, passed);
    if (counted.length === 0) return;
    await account.load(counted.flatMap(({ factors }) => factors.map(([cell]) => cell)));
    const facts: NewFact[] = [];
    const late = new Set<number>();
    const isNews = (cell: number): boolean => {
      if (account.move(cell, ['ready', 'dropped'], 'sieved')) return true;
      if (late.has(cell) || !account.isIn(cell, 'out')) return false;
      late.add(cell);
      return true;
    };
    const earnings = counted.map(({ result, factors }) => {
      const { workerId, buildId } = result;
      const fresh = factors.filter(([cell]) => isNews(cell));
      for (const [cell, value] of fresh)
        facts.push({ ...account.cells.candidateAt(cell), evidence: 'factor', value, workerId, buildId });
      const expected = expectedRemovals(
        account.region.sievable,
        present(result.job.pFrom),
        present(result.job.pTo),
      );
      return {
        result,
        credit: creditForFactors(result, fresh.length, expected),
        tests: 0,
        factors: fresh.length,
      };
    });
    await writeFacts(t.tx, facts);
    if (late.size > 0) await cancelFactored(t, account);
    await creditJobs(t, earnings);
    await account.save();
  });
}
