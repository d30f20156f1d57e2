/** Applies seeded random operations to a real ledger and to the model, and compares them after each. */
import { formatRange } from '@prothgrid/shared/regions';
import { expect, vi } from 'vitest';
import type { Desk } from '../../../coordinator/src/app/testing/desk.js';
import { OutageError } from '../../../coordinator/src/storage/index.js';
import { comparer, PRIMES } from './compare.js';
import * as steering from './steering.js';
import * as working from './working.js';
import { World } from './world.js';

type Operation = (world: World) => Promise<boolean>;

const CERTIFY_EVERY = 20;
const { add, extend, drop, restore, cancel, pause, resume, recheck, importResults, revoke } = steering;
const {
  open,
  cut,
  cutDoubts,
  lease,
  release,
  answer,
  lie,
  verify,
  giveBack,
  timeOut,
  loseProcess,
  complete,
} = working;

/** The process dies in a transition, with all its statements made and none committed. */
async function crash(world: World): Promise<boolean> {
  const { grid } = world.desk;
  const { db } = grid;
  let hasDied = false;
  const dying = (change: (tx: unknown) => Promise<unknown>) =>
    db.$transaction(async (tx) => {
      await change(tx);
      hasDied = true;
      throw new OutageError('The process has died.');
    });
  const victim = world.pick<Operation>([
    add,
    extend,
    drop,
    restore,
    cancel,
    cut,
    open,
    ({ desk }) => desk.verify().then(() => true),
  ])!;
  Object.assign(grid, {
    db: new Proxy(db, { get: (_, key) => (key === '$transaction' ? dying : Reflect.get(db, key)) }),
  });
  try {
    await victim(world);
  } catch (error) {
    if (!(error instanceof OutageError)) throw error;
  } finally {
    Object.assign(grid, { db });
  }
  return hasDied;
}

/** Each with how often it is tried. */
const OPERATIONS: Readonly<Record<string, readonly [Operation, number]>> = {
  add: [add, 8],
  extend: [extend, 2],
  drop: [drop, 5],
  restore: [restore, 4],
  cancel: [cancel, 1],
  pause: [pause, 1],
  resume: [resume, 10],
  recheck: [recheck, 1],
  import: [importResults, 2],
  revoke: [revoke, 1],
  open: [open, 40],
  cut: [cut, 40],
  cutDoubts: [cutDoubts, 10],
  release: [release, 40],
  lease: [lease, 40],
  answer: [answer, 30],
  lie: [lie, 30],
  verify: [verify, 30],
  giveBack: [giveBack, 4],
  timeOut: [timeOut, 8],
  loseProcess: [loseProcess, 1],
  crash: [crash, 3],
  complete: [complete, 2],
};
export const OPERATION_NAMES = Object.keys(OPERATIONS);
const LOTS = Object.entries(OPERATIONS).flatMap(([name, [, weight]]) =>
  Array.from({ length: weight }, () => name),
);

/** With all that was on anyone's word checked again, the searches that can end have exactly the published primes. */
async function finish(world: World): Promise<void> {
  const { model, desk } = world;
  await revoke(world);
  while (await recheckImports(world));
  const stranger = await desk.join();
  for (let hasMoved = true; hasMoved;) {
    await desk.skip(1000);
    await timeOut(world);
    world.given.length = 0;
    hasMoved = await cutDoubts(world);
    for (const search of model.searches.filter(({ state }) => state === 'running'))
      if ((await cut(world, search)) || (await open(world, search))) hasMoved = true;
    await world.readJobs();
    while (await lease(world, stranger));
    while (await answer(world));
    if (await verify(world)) hasMoved = true;
    await world.readJobs();
    if (await release(world)) hasMoved = true;
  }
  await complete(world);
  for (const search of model.searches.filter(({ state }) => state !== 'cancelled' && state !== 'paused')) {
    const wanted = [...search.cells.keys()].filter((name) => working.isWanted(search, name));
    expect(search.state).toBe('complete');
    expect(wanted.filter((name) => search.primes.has(name))).toEqual(
      wanted.filter((name) => PRIMES.has(name)),
    );
  }
}

async function recheckImports(world: World): Promise<boolean> {
  const { model } = world;
  const isStanding = (name: string): boolean =>
    model.facts.get(name)?.evidence === 'imported' && !model.doubts.has(name);
  const search = model.searches.find(({ cells }) => [...cells.keys()].some(isStanding));
  return search !== undefined && recheck(world, search);
}

/** The small sieve of a region is the same each time, and the audit would run it again after every operation. */
export function rememberSmallSieves({ grid: { engine } }: Desk): void {
  const sieve = engine.survivors.bind(engine);
  const known = new Map<string, ReturnType<typeof sieve>>();
  vi.spyOn(engine, 'survivors').mockImplementation((request) => {
    const key = formatRange(request.region);
    return known.get(key) ?? known.set(key, sieve(request)).get(key)!;
  });
}

/** Returns the names of the operations that it applied, in order. */
export async function runModel(desk: Desk, seed: number, count: number): Promise<string[]> {
  await desk.empty();
  const world = new World(desk, seed);
  world.hands = [await desk.join(), await desk.join(), await desk.join({ trusted: true })];
  const compare = comparer(world);
  const applied: string[] = [];
  try {
    while (applied.length < count) {
      const name = world.model.searches.length === 0 ? 'add' : world.pick(LOTS)!;
      applied.push(name);
      const hasApplied = await OPERATIONS[name]![0](world);
      await world.readJobs();
      if (hasApplied) await compare(applied.length % CERTIFY_EVERY === 0);
      else applied.pop();
    }
    await finish(world);
    await compare(true);
  } catch (error) {
    if (error instanceof Error) error.message = `Seed ${seed}, after ${applied.join(' ')}: ${error.message}`;
    throw error;
  }
  return applied;
}
