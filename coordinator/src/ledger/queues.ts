import type { Grid } from '../core/context.js';
import { groupBy } from '../core/lists.js';
import type { CheckKind, JobKind } from '../generated/client.js';
import type { JobQueue, Offer } from '../storage/index.js';

/**
 * The rows are the truth, and the queues carry their ids: one that is lost is offered again from its row, and
 * one that comes twice fails the conditional update that follows.
 */

/** Searches share this many sets of queues, which bounds what is kept in Redis however many have been run. */
const SEARCH_GROUPS = 16;

/** What decides the queue of a job. */
export interface JobSort {
  readonly kind: JobKind;
  readonly sizeClass: number;
  readonly searchId: number | null;
}

export type JobOffer = JobSort & Offer;

export interface ResultOffer {
  readonly id: string;
  readonly checkKind: CheckKind;
  readonly turn: number;
}

/** A job that has been out before holds up its region, and so goes before new ones. */
export const AGAIN = -1;

export function jobQueueName({ kind, sizeClass, searchId }: JobSort): string {
  return `${kind}-${sizeClass}-${(searchId ?? 0) % SEARCH_GROUPS}`;
}

export async function offerJobs({ storage }: Grid, jobs: readonly JobOffer[]): Promise<void> {
  for (const [name, offers] of groupBy(jobs, jobQueueName)) await storage.queue(name).offer(offers);
}

export function resultQueue({ storage }: Grid, kind: CheckKind): JobQueue {
  return storage.queue(`results-${kind}`);
}

export async function offerResults(grid: Grid, results: readonly ResultOffer[]): Promise<void> {
  for (const [kind, offers] of groupBy(results, ({ checkKind }) => checkKind)) {
    await resultQueue(grid, kind).offer(offers.map(({ id, turn }) => ({ id, priority: turn })));
    grid.news.publish({ wakes: [kind === 'quick' ? 'verify' : 'rerun'] });
  }
}
