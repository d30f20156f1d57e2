/** The operator's changes to how deep a search is sieved. */
import { InputError } from '@prothgrid/shared/errors';
import { formatCount } from '@prothgrid/shared/units';
import type { Grid } from '../../core/context.js';
import { greater, idsOf } from '../../core/lists.js';
import type { Prisma, Search } from '../../generated/client.js';
import { breakEvenDepth } from '../../policy/sieve-cost.js';
import { middleOf } from '../../policy/sieve-plan.js';
import { testSeconds } from '../../policy/sizing.js';
import { Account } from '../account/account.js';
import { cancelFactored, removeFactored } from '../account/factored.js';
import { withdrawJobs } from '../account/withdraw.js';
import { deleteJobs, lockJobs } from '../rows/job.js';
import { IN_HAND, rangeOf, type RegionRow, waitingRegion, WITHOUT_BITMAPS } from '../rows/region.js';
import { refuseHunt } from '../rows/search.js';
import { transact, type Transition } from '../transition.js';
import { OPEN, steer } from './steer.js';

const NOT_BEGUN = { state: 'queued', leases: { none: {} } } satisfies Prisma.JobWhereInput;

async function dropSieveJobs(t: Transition, where: Prisma.JobWhereInput): Promise<void> {
  const ids = idsOf(await t.tx.job.findMany({ where: { ...where, kind: 'sieve' }, select: { id: true } }));
  await lockJobs(t, ids);
  await deleteJobs(t, ids);
}

/** Deletes the queued sieve jobs above `depth`, as far as that leaves no gap. Returns how far jobs now reach. */
async function cutBack(t: Transition, { id, sieveCut }: RegionRow, depth: bigint): Promise<bigint> {
  const jobs = await t.tx.job.findMany({
    where: { regionId: id, kind: 'sieve', pFrom: { gt: depth } },
    orderBy: { pFrom: 'desc' },
    select: { pFrom: true, pTo: true, state: true },
  });
  let cut = sieveCut;
  for (const { pFrom, pTo, state } of jobs) if (state !== 'out' && pTo === cut) cut = (pFrom ?? 1n) - 1n;
  await dropSieveJobs(t, { regionId: id, pFrom: { gt: cut } });
  return cut;
}

/** Turns an open region to what its search now says. Tests that have begun go on. */
async function reaim(t: Transition, regionId: number): Promise<void> {
  const account = await Account.lock(t, regionId);
  const { region, search, cells } = account;
  const { sieveTo, sieveOnly, deepens } = search;
  const paying = breakEvenDepth({
    survivors: region.ready,
    depth: region.depth,
    primesPerSecond: region.sieveRate,
    testSeconds: testSeconds(middleOf(cells.region)),
  });
  const sieveLimit = deepens && region.statedDepth > 0n ? paying : region.sieveLimit;
  const wanted = sieveTo ?? sieveLimit;
  const sieveCut = await cutBack(t, region, wanted);
  const mustWait = sieveTo !== null && region.depth < sieveTo;
  // Where tests go on, the next cut finds whether a deeper sieve pays.
  const isLeftToCuts = region.stage === 'testing' && sieveTo === null && !sieveOnly;
  account.set({ sieveLimit, sieveCut, sieveTarget: isLeftToCuts ? sieveCut : greater(sieveCut, wanted) });
  if (mustWait) account.set({ stage: 'sieving' });
  if (mustWait || sieveOnly) await withdrawJobs(t, account, () => () => 'ready', NOT_BEGUN);
  await account.save();
}

/** Applies a search's new sieve settings, in a transition that runs alone. */
export async function reaimRegions(t: Transition, searchId: number): Promise<void> {
  const regions = await t.tx.region.findMany({
    where: { searchId, stage: { in: IN_HAND } },
    select: { id: true },
  });
  for (const { id } of regions) await reaim(t, id);
}

/** Cuts a waiting region of a range in two, the second from `n` on. */
async function splitWaiting({ tx }: Transition, searchId: number, n: number): Promise<void> {
  const where = { searchId, stage: 'waiting', members: null, nFrom: { lt: n }, nTo: { gte: n } } as const;
  for (const row of await tx.region.findMany({ where, omit: WITHOUT_BITMAPS })) {
    const above = waitingRegion(searchId, { ...rangeOf(row), nFrom: n });
    await tx.region.createMany({ data: [{ ...above, statedDepth: row.statedDepth }] });
    await tx.region.updateMany({ where: { id: row.id }, data: { nTo: n - 1 } });
  }
}

async function deepen(t: Transition, regionId: number, statedDepth: bigint): Promise<void> {
  const account = await Account.lock(t, regionId);
  const { depth, sieveCut, sieveTarget } = account.region;
  await dropSieveJobs(t, { regionId, pTo: { lte: statedDepth } });
  await t.tx.job.updateMany({
    where: { regionId, pFrom: { lte: statedDepth } },
    data: { pFrom: statedDepth + 1n },
  });
  await removeFactored(t, account, await account.find('ready'));
  account.renewSieveBitmap();
  account.set({
    statedDepth,
    depth: greater(depth, statedDepth),
    sieveCut: greater(sieveCut, statedDepth),
    sieveTarget: greater(sieveTarget, statedDepth),
  });
  await account.save();
  t.wake('discarded');
}

/**
 * Takes the operator's word that these n have been sieved to `depth` elsewhere, and that the factors are imported.
 * No verdict rests on it: a factor that was missed only costs a test. A region gains the depth only as a whole.
 */
export function stateDepth(
  grid: Grid,
  id: number,
  depth: bigint,
  ns: { nFrom?: number; nTo?: number } = {},
): Promise<Search> {
  return steer(grid, id, 'sieved', OPEN, async (t, search) => {
    refuseHunt(search, 'It takes no sieve from elsewhere. Give it --sieve-to instead.');
    const [nFrom, nTo] = [ns.nFrom ?? search.nFrom, ns.nTo ?? search.nTo];
    if (nFrom > search.nTo || nTo < search.nFrom)
      throw new InputError(`Search ${id} holds none of those n. It has n = ${search.nFrom}..${search.nTo}.`);
    for (const n of [nFrom, nTo + 1]) await splitWaiting(t, id, n);
    const within = { searchId: id, nTo: { gte: nFrom, lte: nTo }, statedDepth: { lt: depth } };
    await t.tx.region.updateMany({
      where: { ...within, stage: 'waiting', nFrom: { gte: nFrom } },
      data: { statedDepth: depth },
    });
    const open = await t.tx.region.findMany({
      where: { ...within, stage: { in: IN_HAND }, doneThrough: { gte: nFrom - 1 } },
      select: { id: true },
    });
    for (const region of open) await deepen(t, region.id, depth);
    return { data: {}, detail: `n = ${nFrom}..${nTo} was sieved elsewhere, to ${formatCount(depth)}.` };
  });
}

/** Cancels the tests, in any search, of numbers whose factors have been imported. */
export async function cancelFactoredTests(grid: Grid): Promise<void> {
  for (const { id } of await grid.db.region.findMany({ where: { out: { gt: 0 } }, select: { id: true } })) {
    await transact(grid, async (t) => {
      const account = await Account.lock(t, id);
      if (account.region.out === 0) return;
      await cancelFactored(t, account);
      await account.save();
    });
  }
}
