import { present } from '@prothgrid/shared/errors';
import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import { chunksOf } from '../../core/lists.js';
import type { Tx } from '../../storage/index.js';
import { FACTS_IN_A_QUERY, readFacts } from '../facts/read.js';
import type { Transition } from '../transition.js';
import type { Account } from './account.js';
import { withdrawJobs } from './withdraw.js';

async function factorRule(
  tx: Tx,
  candidates: readonly Candidate[],
): Promise<(candidate: Candidate) => boolean> {
  const facts = await readFacts(tx, candidates);
  return (candidate) => facts.get(formatCandidate(candidate))?.evidence === 'factor';
}

/** Counts as sieved those of these cells that wait for a test and have a factor on record. Their pages must have been read. */
export async function removeFactored(
  t: Transition,
  account: Account,
  cells: readonly number[],
): Promise<void> {
  for (const some of chunksOf(cells, FACTS_IN_A_QUERY)) {
    const candidates = some.map(account.cells.candidateAt);
    const hasFactor = await factorRule(t.tx, candidates);
    for (const [index, cell] of some.entries())
      if (hasFactor(present(candidates[index]))) account.move(cell, ['ready'], 'sieved');
  }
}

/** Cancels the tests that a late factor has made needless. A job that also holds other numbers goes on. */
export function cancelFactored(t: Transition, account: Account): Promise<void> {
  return withdrawJobs(t, account, async (candidates) => {
    const hasFactor = await factorRule(t.tx, candidates);
    return (candidate) => (hasFactor(candidate) ? 'sieved' : undefined);
  });
}
