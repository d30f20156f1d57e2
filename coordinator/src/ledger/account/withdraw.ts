import type { Candidate } from '@prothgrid/shared/numbers';
import { idsOf } from '../../core/lists.js';
import type { Prisma } from '../../generated/client.js';
import { candidatesOf, deleteJobs, lockJobs, PACKED } from '../rows/job.js';
import type { Transition } from '../transition.js';
import type { Account } from './account.js';
import type { CellState } from './states.js';

/** Gives the state of a candidate that is no longer to be tested, and undefined for one that is. */
export type Unwanted = (candidate: Candidate) => CellState | undefined;

/**
 * Deletes the region's test jobs that have no result and hold no wanted candidate. `ruleFor` is given them all.
 * With `among`, it leaves the other jobs alone.
 */
export async function withdrawJobs(
  t: Transition,
  account: Account,
  ruleFor: (candidates: readonly Candidate[]) => Unwanted | Promise<Unwanted>,
  among: Prisma.JobWhereInput = {},
): Promise<void> {
  const jobs = await t.tx.job.findMany({
    where: { ...among, regionId: account.region.id, kind: 'test', results: { none: {} } },
    select: { id: true, ...PACKED },
  });
  const stateFor = await ruleFor(jobs.flatMap(candidatesOf));
  const needless = jobs.filter((job) =>
    candidatesOf(job).every((candidate) => stateFor(candidate) !== undefined),
  );
  if (needless.length === 0) return;
  await lockJobs(t, idsOf(needless));
  await deleteJobs(t, idsOf(needless));
  const candidates = needless.flatMap(candidatesOf);
  await account.load(candidates.map((candidate) => account.cells.cellOf(candidate)));
  for (const candidate of candidates)
    account.move(account.cells.cellOf(candidate), ['out'], stateFor(candidate) ?? 'ready');
}
