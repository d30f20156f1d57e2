import { present } from '@prothgrid/shared/errors';
import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import { takesProof } from '@prothgrid/shared/proofs';
import type { Grid } from '../../core/context.js';
import type { Search, StretchGround } from '../../generated/client.js';
import type { ClaimedResult } from '../results/claim.js';
import { closeTestJobs, type PassedTests, recordVerdicts } from '../results/settle-tests.js';
import { lockStretches, recount, WITHOUT_LIST } from '../rows/stretch.js';
import { transact } from '../transition.js';

/** A job that finishes its stretch: blocks of divisors, or tests of pairs. */
export interface PassedHunt extends PassedTests {
  /** Each has a verdict that says prime. */
  readonly hits: readonly Candidate[];
  readonly survivors: number;
  readonly ground: StretchGround;
}

/**
 * Of a hit all is kept. Of other numbers only those that are large, since a wide hunt of small ones has millions. The
 * second member of a Sophie Germain pair is the first of one at the next n, and is kept once.
 */
function keptOf<Passed extends PassedHunt>(counted: readonly Passed[]): Passed[] {
  const names = new Set<string>();
  const isNew = (name: string): boolean => !names.has(name) && Boolean(names.add(name));
  return counted.map((passed) => {
    const hitKs = new Set(passed.hits.map(({ k }) => k));
    const kept = passed.verdicts.filter(({ candidate }) => takesProof(candidate) || hitKs.has(candidate.k));
    return { ...passed, verdicts: kept.filter(({ candidate }) => isNew(formatCandidate(candidate))) };
  });
}

const stretchIdOf = ({ result }: { result: ClaimedResult }): number => present(result.job.stretchId);

/** Counts checked results of one hunt. */
export function settleHunt(grid: Grid, searchId: Search['id'], passed: readonly PassedHunt[]): Promise<void> {
  return transact(grid, async (t) => {
    await lockStretches(t, passed.map(stretchIdOf));
    const counted = await closeTestJobs(t, passed);
    if (counted.length === 0) return;
    const before = await t.tx.stretch.findMany({
      where: { id: { in: counted.map(stretchIdOf) } },
      omit: WITHOUT_LIST,
    });
    const after = [];
    for (const one of counted) {
      const { result, survivors, ground } = one;
      const { volunteerId, workerId, buildId } = result;
      const data = { stage: 'done', survivors, ground, volunteerId, workerId, buildId } as const;
      after.push(
        await t.tx.stretch.update({
          where: { id: stretchIdOf(one), stage: 'out' },
          data,
          omit: WITHOUT_LIST,
        }),
      );
    }
    const hits = new Set(counted.flatMap((one) => one.hits.map(formatCandidate)));
    const search = await t.tx.search.findUniqueOrThrow({ where: { id: searchId } });
    await recordVerdicts(t, keptOf(counted), {
      search,
      isListed: (prime) => hits.has(formatCandidate(prime)),
    });
    await recount(t, searchId, before, after);
    t.wake('finish');
  });
}
