import { present } from '@prothgrid/shared/errors';
import { batched } from '../../core/batcher.js';
import type { Grid } from '../../core/context.js';
import { groupBy } from '../../core/lists.js';
import { collectEarly } from '../../core/memory.js';
import { settlePairFactors } from '../../ledger/hunts/lists.js';
import { type PassedHunt, settleHunt } from '../../ledger/hunts/settle.js';
import { type PassedFactors, settleFactors } from '../../ledger/results/settle-factors.js';
import { type PassedTests, settleDoubts, settleTests } from '../../ledger/results/settle-tests.js';

export type Passed = PassedFactors | PassedTests | PassedHunt;

const RESULTS_IN_A_BATCH = 128;

async function settleHunts(grid: Grid, passed: readonly Passed[]): Promise<void> {
  const factors = passed.filter((one) => 'factors' in one);
  if (factors.length > 0) collectEarly();
  for (const [id, results] of groupBy(factors, ({ result }) => present(result.job.stretchId)))
    await settlePairFactors(grid, id, results);
  const finished = passed.filter((one) => 'hits' in one);
  for (const [id, results] of groupBy(finished, ({ result }) => present(result.job.searchId)))
    await settleHunt(grid, id, results);
}

/** Counts checked results, in one transition for each region, list or hunt, and kind. */
export async function settleResults(grid: Grid, passed: readonly Passed[]): Promise<void> {
  await settleHunts(
    grid,
    passed.filter(({ result }) => result.job.stretchId !== null),
  );
  const others = passed.filter(({ result }) => result.job.stretchId === null);
  for (const [regionId, results] of groupBy(others, ({ result }) => result.job.regionId)) {
    const factors = results.filter((one) => 'factors' in one);
    const tests = results.filter((one) => 'verdicts' in one);
    if (regionId === null) await settleDoubts(grid, tests);
    if (regionId !== null && factors.length > 0) await settleFactors(grid, regionId, factors);
    if (regionId !== null && tests.length > 0) await settleTests(grid, regionId, tests);
  }
}

/** Settles a result together with those that pass at about the same time. */
export function settler(grid: Grid): (passed: Passed) => Promise<unknown> {
  // If a batch fails part of the way, what it had settled is found gone when it is tried again.
  return batched(RESULTS_IN_A_BATCH, async (passed: Passed[]) =>
    settleResults(grid, passed).then(() => passed),
  );
}
