/** The life of a list of pairs: it is claimed, sieved by the operator, sieved on by workers, and made ready. */
import { present } from '@prothgrid/shared/errors';
import { type PackedList, removeCells } from '@prothgrid/shared/hunts';
import type { Grid } from '../../core/context.js';
import { greater, idsOf } from '../../core/lists.js';
import type { Search } from '../../generated/client.js';
import { cutList, expectedPairRemovals, targetOfList } from '../../policy/hunt-plan.js';
import { CLAIM_MS } from '../../policy/terms.js';
import { addToCounters } from '../account/counters.js';
import { closeJobs } from '../results/close.js';
import { creditJobs } from '../results/credit.js';
import { creditForFactors, type PassedFactors } from '../results/settle-factors.js';
import { deleteJobs, lockJobs } from '../rows/job.js';
import { findSearch } from '../rows/search.js';
import {
  addWaitingStretches,
  lineOfList,
  lockStretches,
  ofNextList,
  recount,
  type StretchRow,
  WITHOUT_LIST,
} from '../rows/stretch.js';
import { transact, type Transition } from '../transition.js';
import { makeReady } from './ready.js';

export type ClaimedList = StretchRow & { readonly search: Search };

/** Cuts the next list of a running hunt to size, and claims it; unless one is claimed already. */
export function claimList(grid: Grid, searchId: number): Promise<ClaimedList | undefined> {
  return transact(grid, async ({ tx, now }) => {
    const [next] = await tx.$queryRaw<{ id: number }[]>`
      SELECT id FROM stretches WHERE stage = 'waiting' AND claim_tick < ${now}
        AND id = (SELECT ${ofNextList('id')} FROM searches s WHERE id = ${searchId} AND state = 'running')
      FOR NO KEY UPDATE SKIP LOCKED`;
    if (next === undefined) return undefined;
    const { head, rest } = cutList(await tx.stretch.findUniqueOrThrow({ where: next }));
    await addWaitingStretches(tx, searchId, rest);
    return tx.stretch.update({
      where: next,
      data: { ...head, claimTick: now + CLAIM_MS },
      omit: WITHOUT_LIST,
      include: { search: true },
    });
  });
}

/** With `forMs` = 0 the claim is given up. */
export async function renewListClaim({ db, clock }: Grid, id: number, forMs: number): Promise<void> {
  await db.stretch.updateMany({ where: { id, stage: 'waiting' }, data: { claimTick: clock.now() + forMs } });
}

/** Stores a locked list as it now stands, with the depth up to which its jobs are back. At its target it is made ready. */
async function saveList(
  t: Transition,
  search: Search,
  before: StretchRow,
  now: StretchRow,
  list: PackedList,
): Promise<void> {
  const { id, sieveCut, sieveTarget } = now;
  const { _min: first } = await t.tx.job.aggregate({ where: { stretchId: id }, _min: { pFrom: true } });
  const [depth, survivors] = [first.pFrom === null ? sieveCut : first.pFrom - 1n, list.count];
  if (depth < sieveTarget && survivors > 0) {
    const data = { stage: 'sieving', depth, sieveCut, sieveTarget, survivors } as const;
    await t.tx.stretch.updateMany({
      where: { id },
      data: { ...data, list: survivors === before.survivors ? undefined : list.packed },
    });
    return recount(t, search.id, [before], [{ ...now, ...data }]);
  }
  await dropIntervals(t, id, 0n);
  await recount(t, search.id, [before], await makeReady(t, search, { ...now, depth }, list));
}

/** Deletes the jobs of a locked list that begin above this prime. */
async function dropIntervals(t: Transition, stretchId: number, above: bigint): Promise<void> {
  const ids = idsOf(
    await t.tx.job.findMany({ where: { stretchId, pFrom: { gt: above } }, select: { id: true } }),
  );
  await lockJobs(t, ids);
  await deleteJobs(t, ids);
}

export interface ListOpening extends PackedList {
  readonly depth: bigint;
  /** Of the part of the grid that works for its hunt. */
  readonly speed: number;
  /** What the operator's sieve took. */
  readonly seconds: number;
}

/** Enters what the operator's own sieve has left of a claimed list. */
export function openList(
  grid: Grid,
  { id, kFrom, kTo, nFrom }: ClaimedList,
  opening: ListOpening,
): Promise<void> {
  return transact(grid, async (t) => {
    await lockStretches(t, [id]);
    const found = await t.tx.stretch.findFirst({
      where: { id, kFrom, kTo, nFrom, nTo: nFrom, stage: 'waiting' },
      include: { search: true },
    });
    if (found === null || found.search.state === 'cancelled') return;
    const { search, ...row } = found;
    const { depth, speed, seconds } = opening;
    const sieveTarget = greater(depth, targetOfList(present(search.hunt), row, search, speed));
    await saveList(t, search, row, { ...row, sieveCut: depth, sieveTarget }, opening);
    await addToCounters(t.tx, search.id, {}, { seconds });
    t.wake('plan');
  });
}

/** Counts checked sieve results of one list. */
export function settlePairFactors(grid: Grid, id: number, passed: readonly PassedFactors[]): Promise<void> {
  return transact(grid, async (t) => {
    await lockStretches(t, [id]);
    const counted = await closeJobs(t, passed);
    if (counted.length === 0) return;
    const { search, ...row } = await t.tx.stretch.findUniqueOrThrow({
      where: { id },
      include: { search: true },
    });
    const cells = counted.flatMap(({ factors }) => factors.map(([cell]) => cell));
    const { removed, ...list } = removeCells(present(row.list), lineOfList(search, row).cells, cells);
    const earnings = counted.map(({ result, factors }) => {
      const { pFrom, pTo } = result.job;
      // A cell counts for the first result that names it.
      const fresh = factors.filter(([cell]) => removed.delete(cell)).length;
      const expected = expectedPairRemovals(present(row.survivors), present(pFrom), present(pTo));
      return { result, credit: creditForFactors(result, fresh, expected), tests: 0, factors: fresh };
    });
    await creditJobs(t, earnings);
    await saveList(t, search, row, row, list);
  });
}

/** Gives the lists that are sieving the target that their hunt now has. The transition runs alone. */
export async function reaimLists(t: Transition, searchId: number): Promise<void> {
  const search = await findSearch(t.tx, searchId);
  const { _sum: online } = await t.tx.worker.aggregate({
    where: { onlineTick: { gt: t.now } },
    _sum: { threads: true },
  });
  for (const { id } of await t.tx.stretch.findMany({
    where: { searchId, stage: 'sieving' },
    select: { id: true },
  })) {
    const row = await t.tx.stretch.findUniqueOrThrow({ where: { id } });
    const wanted = targetOfList(present(search.hunt), row, search, online.threads ?? 1);
    const { _min: needless } = await t.tx.job.aggregate({
      where: { stretchId: id, pFrom: { gt: wanted } },
      _min: { pFrom: true },
    });
    await dropIntervals(t, id, wanted);
    const sieveCut = needless.pFrom === null ? row.sieveCut : needless.pFrom - 1n;
    await saveList(
      t,
      search,
      row,
      { ...row, sieveCut, sieveTarget: greater(sieveCut, wanted) },
      { count: present(row.survivors), packed: present(row.list) },
    );
  }
}
