import { bitsOf } from '@prothgrid/shared/numbers';
import {
  countKs,
  intersectKs,
  type KSet,
  kSetOfValues,
  listKs,
  type Range,
  subtractKs,
} from '@prothgrid/shared/regions';
import type { Grid } from '../../core/context.js';
import { baseOfRow, formedOf } from '../../core/forms.js';
import type { Region, Search } from '../../generated/client.js';
import { coveringOf } from '../../policy/covering.js';
import { Forecaster } from '../../policy/forecast.js';
import { ONE_THREAD, type Strength } from '../../policy/sieve-plan.js';
import { splitRange } from '../../policy/split.js';
import { CLAIM_MS } from '../../policy/terms.js';
import type { Tx } from '../../storage/index.js';
import { addToCounters } from '../account/counters.js';
import { addIdleRegion } from '../account/idle.js';
import {
  droppedKsOf,
  ksOf,
  nextWaitingRegion,
  rangeOf,
  type RegionRow,
  waitingRegion,
} from '../rows/region.js';
import { transact, type Transition } from '../transition.js';

/** Covering sets are looked for among at most this many k at a time. The sieve empties such a k anyway. */
const MOST_KS_TO_COVER = 4096n;
/** One prime divides every term of a great share of all k, such as each odd k in an odd base. Only a few are worth naming. */
const MOST_KS_WITH_PLAIN_COVERS = 16n;
/** Below this size, one thread tests the largest region within its first horizon. */
const LEAST_PLANNED_BITS = 20_000;

export type ClaimedRegion = Omit<Region, 'survivors'> & { readonly search: Search };

async function stoppedKs(tx: Tx, row: RegionRow): Promise<KSet> {
  const stops = await tx.stop.findMany({
    where: { searchId: row.searchId, k: { gte: row.kFrom, lte: row.kTo }, n: { lt: row.nFrom } },
    select: { k: true },
  });
  return kSetOfValues(
    stops.map(({ k }) => k),
    baseOfRow(row),
  );
}

async function coveredKs(tx: Tx, search: Search, ks: KSet): Promise<KSet> {
  if (countKs(ks) > MOST_KS_TO_COVER) return [];
  const isWide = countKs(ksOf(search)) > MOST_KS_WITH_PLAIN_COVERS;
  const stops = [...listKs(ks)].flatMap((k) => {
    const covering = coveringOf(k, formedOf(search));
    const isPlain = covering?.period === 1 && covering.algebraic === undefined;
    return covering === undefined || (isPlain && isWide) ? [] : [{ searchId: search.id, k, covering }];
  });
  if (stops.length > 0) await tx.stop.createMany({ data: stops, skipDuplicates: true });
  return kSetOfValues(
    stops.map(({ k }) => k),
    baseOfRow(search),
  );
}

/** Settles the k that need no work, each kind as a region of its own, and returns what is left. */
async function setIdleKsAside(tx: Tx, row: ClaimedRegion): Promise<Range | undefined> {
  const { search } = row;
  const range = rangeOf(row);
  if (range.family === 'cullen') return range;
  const stopped = search.firstPrime ? intersectKs(range.ks, await stoppedKs(tx, row)) : [];
  const dropped = intersectKs(subtractKs(range.ks, stopped), droppedKsOf(search));
  const wanted = subtractKs(subtractKs(range.ks, stopped), dropped);
  const covered = await coveredKs(tx, search, wanted);
  if (stopped.length + dropped.length + covered.length === 0) return range;
  await addToCounters(tx, search.id, {
    stopped: await addIdleRegion(tx, search.id, range, stopped, 'stopped'),
    dropped: await addIdleRegion(tx, search.id, range, dropped, 'dropped'),
    sieved: await addIdleRegion(tx, search.id, range, covered, 'sieved'),
  });
  const ks = subtractKs(wanted, covered);
  return ks.length === 0 ? undefined : { ...range, ks };
}

/** Replaces a waiting region of any size by rows that tile it, and returns the first, unless none needs work. */
async function carve(t: Transition, row: ClaimedRegion, { speed }: Strength): Promise<Range | undefined> {
  const range = await setIdleKsAside(t.tx, row);
  if (range === undefined) return undefined;
  const { firstPrime, sieveOnly, sieveTo, worked } = row.search;
  const subject = { range, sieveTo: sieveTo ?? undefined, sieveOnly, speed, worked };
  const height =
    bitsOf({ ...range, n: range.nTo }) > LEAST_PLANNED_BITS
      ? new Forecaster(subject).heightAt(range.nFrom)
      : undefined;
  const { head, rest } = splitRange(range, firstPrime, height);
  const { searchId, statedDepth } = row;
  if (rest.length > 0)
    await t.tx.region.createMany({
      data: rest.map((part) => ({ ...waitingRegion(searchId, part), statedDepth })),
    });
  return head;
}

/** Cuts a search's next region to size, and claims it for the small sieve. Undefined if there is none to open now. */
export function claimRegion(
  grid: Grid,
  searchId: number,
  strength = ONE_THREAD,
): Promise<ClaimedRegion | undefined> {
  return transact(grid, async (t) => {
    const { tx, now } = t;
    const [next] = await tx.$queryRaw<{ id: number }[]>`
      SELECT id FROM regions WHERE stage = 'waiting' AND claim_tick < ${now}
        AND id = (SELECT ${nextWaitingRegion(now)} FROM searches s WHERE id = ${searchId} AND state = 'running')
      FOR UPDATE SKIP LOCKED`;
    if (next === undefined) return undefined;
    const shape = { where: next, omit: { survivors: true }, include: { search: true } } as const;
    const row = await tx.region.findUniqueOrThrow(shape);
    // The regions of a file were cut when it was read.
    const head = row.members === null ? await carve(t, row, strength) : rangeOf(row);
    if (head !== undefined)
      return tx.region.update({
        ...shape,
        data: { ...waitingRegion(searchId, head), claimTick: now + CLAIM_MS },
      });
    await tx.region.deleteMany({ where: next });
    t.wake('plan', 'finish');
    return undefined;
  });
}

/** With `forMs` = 0 the claim is given up. */
export async function renewRegionClaim({ db, clock }: Grid, id: number, forMs = CLAIM_MS): Promise<void> {
  await db.region.updateMany({ where: { id, stage: 'waiting' }, data: { claimTick: clock.now() + forMs } });
}
