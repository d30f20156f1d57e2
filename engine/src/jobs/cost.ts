import { squaringCost } from '@prothgrid/kernel/arithmetic';
import { bitsOf, type Candidate } from '@prothgrid/shared/numbers';
import { modulusOfCandidate, type RunPlan } from '@prothgrid/shared/proth';
import { sum } from './lists.js';

/** Long enough that handing a task to a thread costs nothing beside it. */
const PARCEL_MICROSECONDS = 150_000;
/** Parcels may be this short, so that every thread has some. */
const LEAST_PARCEL_MICROSECONDS = PARCEL_MICROSECONDS / 8;
const PARCELS_FOR_EACH_THREAD = 4;

/** What any test costs beside its squarings. */
const SET_UP_MICROSECONDS = 20;

/** Of the candidates that no one test decides, which are nearly all quick. */
export const OTHERS_IN_A_TASK = 500;

/** By the kernel's model, in microseconds. */
export function testCost(candidate: Candidate): number {
  return SET_UP_MICROSECONDS + bitsOf(candidate) * squaringCost(modulusOfCandidate(candidate));
}

/** The bits of the largest number in the lanes. */
export function greatestBits({ trials }: RunPlan): number {
  return Math.max(...trials.map(({ candidate }) => bitsOf(candidate)));
}

/** Lanes cost alike, so one stands for all. */
export function runCost({ trials }: RunPlan): number {
  return trials[0] === undefined ? 0 : trials.length * testCost(trials[0].candidate);
}

export interface Parcel<Item> {
  readonly items: Item[];
  cost: number;
}

/** Joins cheap items, in order, into parcels that are each worth a task but leave work for every thread. */
export function parcel<Item>(
  items: readonly Item[],
  costOf: (item: Item) => number,
  threads: number,
): Parcel<Item>[] {
  const costs = items.map(costOf);
  const shares = threads === 1 ? 1 : threads * PARCELS_FOR_EACH_THREAD;
  const most = Math.min(PARCEL_MICROSECONDS, Math.max(LEAST_PARCEL_MICROSECONDS, sum(costs) / shares));
  const parcels: Parcel<Item>[] = [];
  items.forEach((item, index) => {
    const cost = costs[index] ?? 0;
    const last = parcels.at(-1);
    if (last === undefined || last.cost + cost > most) {
      parcels.push({ items: [item], cost });
    } else {
      last.items.push(item);
      last.cost += cost;
    }
  });
  return parcels;
}
