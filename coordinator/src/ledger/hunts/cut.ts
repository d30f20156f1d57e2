import { randomUUID } from 'node:crypto';
import { present } from '@prothgrid/shared/errors';
import { type Area, countBlocks, membersOf } from '@prothgrid/shared/hunts';
import { MAX_JOB_CANDIDATES } from '@prothgrid/shared/protocol';
import type { Grid } from '../../core/context.js';
import { sumOf } from '../../core/lists.js';
import type { Prisma, Search, Stretch } from '../../generated/client.js';
import { cutDivisors, nextPairInterval } from '../../policy/hunt-plan.js';
import { OVERHEAD_SECONDS } from '../../policy/shares.js';
import { Batch, longestJobWithin, SIEVE_JOB_MEMORY, sizeClassOf } from '../../policy/sizing.js';
import { addToCounters } from '../account/counters.js';
import type { Cut } from '../jobs/cut-tests.js';
import { chargeFor } from '../jobs/cut.js';
import { insertJobs, type NewJob, testJobOf } from '../rows/job.js';
import { findSearch } from '../rows/search.js';
import {
  addWaitingStretches,
  areaOf,
  listedKsOf,
  STRETCH_CAN_BE_CUT,
  type StretchRow,
  WITHOUT_LIST,
} from '../rows/stretch.js';
import { transact, type Transition } from '../transition.js';
import { readyStretchOf } from './ready.js';

/** A worker holds a list as text, packed and unpacked, with a filter and a copy for its thread. */
const BYTES_FOR_A_SURVIVOR = 24;

type Content = Pick<NewJob, 'kind' | 'seconds' | 'count'> & Partial<NewJob>;

function jobOf(search: Search, stretch: Pick<Stretch, 'id' | 'nFrom' | 'nTo'>, content: Content): NewJob {
  const { id: stretchId, nFrom, nTo } = stretch;
  const own = {
    id: randomUUID(),
    sizeClass: sizeClassOf(content.seconds),
    memory: SIEVE_JOB_MEMORY,
    bits: nTo,
  };
  return {
    ...own,
    ...content,
    searchId: search.id,
    regionId: null,
    stretchId,
    nFrom,
    nTo,
    formCode: search.formCode,
  };
}

function addStretch({ tx }: Transition, data: Prisma.StretchUncheckedCreateInput): Promise<StretchRow> {
  return tx.stretch.create({ data, omit: WITHOUT_LIST });
}

async function cutBlocks(
  t: Transition,
  search: Search,
  row: StretchRow,
  { seconds, most }: Cut,
): Promise<NewJob[]> {
  const jobs: NewJob[] = [];
  const left: Area[] = [areaOf(row)];
  await t.tx.stretch.deleteMany({ where: { id: row.id } });
  while (jobs.length < most && left.length > 0) {
    const { head, rest, blockCells, depth, ...cost } = cutDivisors(
      present(left.shift()),
      search.bases.length,
      seconds,
    );
    left.unshift(...rest);
    const sieve = { depth, sieveCut: depth, sieveTarget: depth };
    const stretch = await addStretch(t, { searchId: search.id, ...head, stage: 'out', blockCells, ...sieve });
    jobs.push(jobOf(search, stretch, { kind: 'divisors', ...cost, count: countBlocks(head, blockCells) }));
  }
  await addWaitingStretches(t.tx, search.id, left);
  return jobs;
}

async function cutIntervals(
  t: Transition,
  search: Search,
  row: StretchRow,
  { seconds, most }: Cut,
): Promise<NewJob[]> {
  const jobs: NewJob[] = [];
  const survivors = present(row.survivors);
  const memory = SIEVE_JOB_MEMORY + BYTES_FOR_A_SURVIVOR * survivors;
  let { sieveCut } = row;
  while (jobs.length < most && sieveCut < row.sieveTarget) {
    const size = { seconds, longest: longestJobWithin(search.deadlineSeconds) };
    const next = nextPairInterval({ ...row, sieveCut, survivors }, size);
    const interval = {
      pFrom: next.from,
      pTo: next.to,
      seconds: next.seconds,
      count: Math.round(next.factors),
    };
    jobs.push(jobOf(search, row, { kind: 'pairs', memory, ...interval }));
    sieveCut = next.to;
  }
  await t.tx.stretch.updateMany({ where: { id: row.id }, data: { sieveCut } });
  return jobs;
}

/** Each job takes the k from its first survivor up to the next job's. Only the first member of a pair is in it. */
async function cutTests(t: Transition, search: Search, row: StretchRow, cut: Cut): Promise<NewJob[]> {
  const ks = [...listedKsOf(search, await t.tx.stretch.delete({ where: { id: row.id } }))].flat();
  const { nFrom, nTo, depth, sieveCut, sieveTarget } = row;
  const jobs: NewJob[] = [];
  let [next, { kFrom }] = [0, row];
  while (jobs.length < cut.most && next < ks.length) {
    const batch = new Batch(cut.seconds, cut.handoverSeconds);
    for (const k of ks.slice(next, next + MAX_JOB_CANDIDATES))
      if (!batch.full) batch.add(membersOf(present(search.hunt), k, nFrom)[0]);
    const survivors = batch.candidates.length;
    next += survivors;
    const kTo = (ks[next] ?? row.kTo + 2n) - 2n;
    const sieve = { depth, sieveCut, sieveTarget, survivors };
    const stretch = await addStretch(t, {
      searchId: search.id,
      kFrom,
      kTo,
      nFrom,
      nTo,
      stage: 'out',
      ...sieve,
    });
    jobs.push(jobOf(search, stretch, { ...testJobOf(batch), proofs: search.proofs }));
    kFrom = kTo + 2n;
  }
  const left = ks.slice(next).map((k) => Number((k - kFrom) / 2n));
  if (left.length > 0) await addStretch(t, readyStretchOf({ ...row, kFrom }, left));
  return jobs;
}

/** Cuts up to `most` jobs of about `seconds` from the lowest stretch of a running hunt that has work. Returns whether it did. */
export function cutHuntJobs(grid: Grid, searchId: number, seconds: number, most: number): Promise<boolean> {
  return transact(grid, async (t) => {
    const [next] = await t.tx.$queryRaw<{ id: number }[]>`
      SELECT h.id FROM stretches h JOIN searches s ON s.id = h.search_id
      WHERE s.id = ${searchId} AND s.state = 'running' AND ${STRETCH_CAN_BE_CUT}
      ORDER BY h.n_from, h.k_from LIMIT 1 FOR NO KEY UPDATE OF h`;
    if (next === undefined) return false;
    const row = await t.tx.stretch.findUniqueOrThrow({ where: next, omit: WITHOUT_LIST });
    const cutter = row.stage === 'waiting' ? cutBlocks : row.stage === 'sieving' ? cutIntervals : cutTests;
    const cut = { seconds, most, handoverSeconds: grid.settings.handoverSeconds };
    const jobs = await cutter(t, await findSearch(t.tx, searchId), row, cut);
    await insertJobs(t, jobs);
    const charge = {
      seconds: OVERHEAD_SECONDS.cut + sumOf(jobs, chargeFor),
      sizeClass: jobs.at(-1)?.sizeClass,
    };
    await addToCounters(t.tx, searchId, {}, charge);
    return true;
  });
}
