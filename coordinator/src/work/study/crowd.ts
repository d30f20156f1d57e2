import type { Grid } from '../../core/context.js';
import { readFindRules } from '../../ledger/facts/rules.js';
import type { PassedTests } from '../../ledger/results/settle-tests.js';
import { crowdAmong } from '../../policy/crowds.js';

/** Marks a result's crowd of small primes, and studies it at once, so that each is written only once. */
export async function withCrowd<Passed extends PassedTests>(
  grid: Grid,
  passed: Passed,
  signal: AbortSignal,
): Promise<Passed> {
  const crowd = crowdAmong(passed.verdicts.filter(({ evidence }) => evidence === 'certificate'));
  if (crowd.length === 0) return passed;
  const isWanted = (await readFindRules(grid.db)).study === 'all';
  const studies = isWanted
    ? await grid.engine.studyAll(
        crowd.map(({ candidate }) => candidate),
        { signal },
      )
    : [];
  const marked = new Map(
    crowd.map((verdict, at) => [verdict, { ...verdict, inCrowd: true, study: studies[at] }]),
  );
  return { ...passed, verdicts: passed.verdicts.map((verdict) => marked.get(verdict) ?? verdict) };
}
