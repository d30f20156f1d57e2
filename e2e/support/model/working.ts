/** What the grid and its workers do, to the ledger and to the model. Each returns whether there was occasion for it. */
import { candidatesOfJob, type Job } from '@prothgrid/shared/protocol';
import { isProthNumber } from '@prothgrid/shared/numbers';
import { listKs, readKs, SMALL_SIEVE_LIMIT } from '@prothgrid/shared/regions';
import { expect } from 'vitest';
import { type Answer, type Hand, SMALLEST_JOB } from '../../../coordinator/src/app/testing/desk.js';
import { idsOf } from '../../../coordinator/src/core/lists.js';
import { cutDoubtJobs, cutJobs } from '../../../coordinator/src/ledger/jobs/cut.js';
import { readStock } from '../../../coordinator/src/ledger/jobs/offers.js';
import { releaseWaitingJobs } from '../../../coordinator/src/ledger/jobs/overlap.js';
import { raceJobs } from '../../../coordinator/src/ledger/jobs/race.js';
import { releaseLease } from '../../../coordinator/src/ledger/leases/end.js';
import { expireLeases } from '../../../coordinator/src/ledger/leases/expire.js';
import { jobQueueName } from '../../../coordinator/src/ledger/queues.js';
import { claimResults } from '../../../coordinator/src/ledger/results/claim.js';
import { completeSearches } from '../../../coordinator/src/ledger/searches/complete.js';
import { baseOf } from '../client.js';
import { type ModelSearch, namesIn, numberOf, SMALL_SIEVED } from './model.js';
import type { World } from './world.js';

const ksOf = (text: string): number[] => Array.from(listKs(readKs(text)), Number);

export async function open(world: World, search = world.searchIn('running')): Promise<boolean> {
  if (search === undefined) return false;
  const { db } = world.desk.grid;
  const lowest = [{ nFrom: 'asc' as const }, { kFrom: 'asc' as const }];
  const next = await db.region.findFirst({
    where: { searchId: search.id, stage: 'waiting' },
    orderBy: lowest,
  });
  const hasOpened = await world.desk.open(search.id, SMALL_SIEVE_LIMIT * BigInt(1 + world.below(2)));
  const row = next && (await db.region.findUnique({ where: { id: next.id } }));
  if (next === null || (!hasOpened && row !== null)) return false;
  for (const k of ksOf(next.ks)) {
    const column = namesIn([k], next.nFrom, next.nTo);
    if (search.stopOf(k) < next.nFrom) search.move(column, ['waiting'], 'stopped');
    else if (search.dropped.has(k)) search.move(column, ['waiting'], 'idle');
  }
  if (row === null) return true;
  const names = namesIn(ksOf(row.ks), row.nFrom, row.nTo);
  expect(names.map((name) => search.cells.get(name))).toEqual(names.map(() => 'waiting'));
  for (const name of names) search.cells.set(name, SMALL_SIEVED.has(name) ? 'sieved' : 'ready');
  search.regions.set(row.id, { names, isTesting: false });
  return true;
}

/** A survivor goes into a job just if nothing is known that excuses it. */
function takeSurvivors(
  { model }: World,
  search: ModelSearch,
  names: string[],
  inJobs: ReadonlySet<string>,
): void {
  for (const name of names.filter((one) => search.cells.get(one) === 'ready')) {
    const evidence = model.facts.get(name)?.evidence;
    const known = evidence === 'imported' ? 'imported' : 'reused';
    const state = search.isPastStop(name) ? 'stopped' : evidence === undefined ? 'out' : known;
    expect(inJobs.has(name), name).toBe(state === 'out');
    search.cells.set(name, state);
    if (state === 'reused' && evidence === 'certificate') search.primes.add(name);
  }
}

export async function cut(world: World, search = world.searchIn('running')): Promise<boolean> {
  if (search === undefined) return false;
  const { grid } = world.desk;
  const readRegions = () =>
    grid.db.region.findMany({ where: { searchId: search.id }, orderBy: { id: 'asc' } });
  const before = await readRegions();
  const most = 1 + world.below(3);
  const isSieving = before.some(({ stage }) => stage === 'sieving');
  if (!(await cutJobs(grid, search.id, isSieving ? 0.3 : SMALLEST_JOB, most))) return false;
  const jobs = (await world.readJobs()).filter((job) => job.search === search);
  const taken = (await readRegions()).find(({ ready }, at) => ready < before[at]!.ready);
  if (taken === undefined) return true;
  const region = search.regions.get(taken.id)!;
  const inJobs = new Set(jobs.flatMap(({ names }) => names));
  const end = taken.ready === 0 ? Infinity : region.names.findLastIndex((name) => inJobs.has(name)) + 1;
  takeSurvivors(world, search, region.names.slice(0, end), inJobs);
  region.isTesting = true;
  return true;
}

/** A job that waited for another search's gives its cells back once that has gone, and a paused one makes way for it. */
export async function release(world: World): Promise<boolean> {
  const { grid } = world.desk;
  const before = await grid.db.job.findMany();
  await releaseWaitingJobs(grid);
  const left = new Set(idsOf(await grid.db.job.findMany({ select: { id: true } })));
  const gone = before.filter(({ id }) => !left.has(id));
  for (const { id, waitsFor } of gone) {
    const { search, names } = world.jobs.get(id)!;
    const madeWay = search!.state === 'paused' && before.some((job) => job.waitsFor === id);
    expect(madeWay || (waitsFor !== null && !left.has(waitsFor)), `The job of ${names[0]} is wanted.`).toBe(
      true,
    );
    search!.move(names, ['out'], 'ready');
    world.jobs.delete(id);
  }
  return gone.length > 0;
}

export function cutDoubts({ desk }: World): Promise<boolean> {
  return cutDoubtJobs(desk.grid, 1, 2);
}

export async function lease(world: World, hand = world.pick(world.hands)!): Promise<boolean> {
  const jobs = await world.desk.lease(hand, 1 + world.below(3));
  world.given.push(...jobs.map((job) => ({ hand, job })));
  return jobs.length > 0;
}

async function send(world: World, hand: Hand, job: Job, answer: Answer, isCaught: boolean): Promise<boolean> {
  // Of two results that would leave different facts either may count, so the model has one at a time.
  const rivals = await world.desk.grid.db.result.findMany({ where: { jobId: job.id } });
  if (
    rivals.some(
      ({ volunteerId }) =>
        hand.trusted || world.hands.some((one) => one.trusted && one.volunteerId === volunteerId),
    )
  )
    return false;
  if ((await world.desk.answer(hand, job, answer)).status === 'accepted')
    world.sent.push({ hand, job, answer, isCaught });
  return true;
}

/** However late, and whatever has become of the job. */
export async function answer(world: World): Promise<boolean> {
  const taken = world.given.splice(world.below(world.given.length), 1 + world.below(3));
  for (const { hand, job } of taken) await send(world, hand, job, await world.desk.compute(job), false);
  return taken.length > 0;
}

/** Calls the primes of a job composite. A stranger is caught; a trusted worker's word stands until it is doubted. */
export async function lie(world: World): Promise<boolean> {
  const { desk } = world;
  const hand = world.random() < 0.5 ? await desk.join() : world.hands.find(({ trusted }) => trusted)!;
  const [job] = await desk.lease(hand);
  if (job === undefined) return false;
  const { result } = await desk.compute(job);
  if (job.kind === 'sieve' || result.kind === 'sieve' || (hand.trusted && job.proofs)) {
    world.given.push({ hand, job });
    return false;
  }
  const candidates = candidatesOfJob(job);
  const outcomes = result.outcomes.map((outcome, at) =>
    outcome.kind === 'prime' && isProthNumber(candidates[at]!) && candidates[at]!.n > 20
      ? { kind: 'residue' as const, base: baseOf(candidates[at]!), res64: 'BAD0BAD0BAD0BAD0' }
      : outcome,
  );
  const hasLied = outcomes.some((outcome, at) => outcome !== result.outcomes[at]);
  return (
    (await send(world, hand, job, { result: { ...result, outcomes } }, hasLied && !hand.trusted)) && hasLied
  );
}

export async function verify(world: World): Promise<boolean> {
  if ((await world.desk.grid.db.result.count()) === 0) return false;
  await world.verify();
  return true;
}

export async function giveBack(world: World): Promise<boolean> {
  const [given] = world.given.splice(world.below(world.given.length), 1);
  if (given !== undefined) await releaseLease(world.desk.grid, given.hand, given.job.id, undefined);
  return given !== undefined;
}

/** Long enough for a race, or for every lease to fall silent. */
export async function timeOut({ desk, given, random }: World): Promise<boolean> {
  await desk.skip(random() < 0.5 ? 20 : 400);
  await raceJobs(desk.grid);
  await expireLeases(desk.grid);
  return given.length > 0;
}

/** A coordinator dies with ids drawn from the queues, and results claimed. */
export async function loseProcess({ desk: { grid } }: World): Promise<boolean> {
  for (const shelf of await readStock(grid)) await grid.storage.queue(jobQueueName(shelf)).take(1000);
  await claimResults(grid, idsOf(await grid.db.result.findMany({ select: { id: true } })));
  return true;
}

export async function complete({ desk, model }: World): Promise<boolean> {
  // The study of primes is no part of the account, and is the dearest thing here.
  await desk.grid.db.prime.updateMany({ data: { studied: true } });
  await completeSearches(desk.grid);
  model.complete();
  return true;
}

/** Whether a k of a search is among those still wanted. */
export function isWanted(search: ModelSearch, name: string): boolean {
  return !search.dropped.has(numberOf(name)[0]) && !search.isPastStop(name);
}
