import { type Capacity, type Demands, suits } from './terms.js';

/**
 * Sieve jobs carry their survivors: up to a megabyte for a region, and many for a list of pairs. Each fills this share
 * of what a worker may be sent at once. It gets more in a later deal, when those have left.
 */
const BULK: Readonly<Record<string, number>> = { sieve: 1 / 4, pairs: 1 };

export interface Bidder extends Capacity {
  readonly workerId: number;
  readonly volunteerId: number;
}

export interface Lot extends Demands {
  /** Workers that must not get it. */
  readonly barred: readonly number[];
  /** It is part done, and is kept for a worker that can go on from there. */
  readonly wantsHeir?: boolean;
}

export function mayTake(job: Lot, worker: Bidder): boolean {
  return (
    suits(job, worker) &&
    !job.barred.includes(worker.workerId) &&
    (job.wantsHeir !== true || worker.can.handOver === true)
  );
}

/** Deals jobs to the workers that have free slots, in turn: whoever gets one goes to the back. */
export class Deal<Worker extends Bidder> {
  readonly #slots: Map<Worker, number>;
  readonly #allowances: Map<number, number>;
  readonly #bulks = new Map<Worker, number>();

  /** `allowances` says how many more jobs each volunteer may have. One that it does not name has no limit. */
  constructor(slots: Iterable<readonly [Worker, number]>, allowances: ReadonlyMap<number, number>) {
    this.#slots = new Map(slots);
    this.#allowances = new Map(allowances);
  }

  /** How many jobs could be placed if all were like one of these. */
  roomFor(jobs: readonly Demands[]): number {
    const left = new Map(this.#allowances);
    let room = 0;
    for (const [worker, slots] of this.#slots) {
      if (!jobs.some((job) => suits(job, worker))) continue;
      const allowance = left.get(worker.volunteerId) ?? Infinity;
      const taken = Math.max(0, Math.min(slots, allowance));
      left.set(worker.volunteerId, allowance - taken);
      room += taken;
    }
    return room;
  }

  /** The worker that gets the job, if any may. */
  place(job: Lot): Worker | undefined {
    for (const [worker, slots] of this.#slots) {
      const allowance = this.#allowances.get(worker.volunteerId) ?? Infinity;
      if (allowance <= 0 || !mayTake(job, worker)) continue;
      this.#allowances.set(worker.volunteerId, allowance - 1);
      this.#slots.delete(worker);
      const bulk = (this.#bulks.get(worker) ?? 0) + (BULK[job.kind] ?? 0);
      this.#bulks.set(worker, bulk);
      if (slots > 1 && bulk < 1) this.#slots.set(worker, slots - 1);
      return worker;
    }
    return undefined;
  }
}
