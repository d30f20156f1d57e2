import { formOfCode } from '@prothgrid/shared/numbers';
import { type Abilities, knowsForm, type Machine } from '@prothgrid/shared/protocol';

/** Where a search sets no deadline, a job may take a day, or this many times its estimate if that is more. */
export const DEADLINE = { leastSeconds: 24 * 3600, factor: 50 };

/** Likewise for the time that a worker may be silent: a long job outlasts a laptop's night. */
export const SILENCE = { leastSeconds: 300, factor: 10 };

/** A worker that takes part in hand-overs loses little by one, so it may be silent for at most this share of its job. */
export const SHORT_SILENCE = { leastSeconds: 3600, factor: 1 / 8, mostSeconds: 18 * 3600 };

/** One that comes back to a job which another has taken goes on only if it is ahead by this share of the job. */
export const LEAD_TO_GO_ON = 0.1;

/** A lease is slow once it has run this long, and its job may then be raced. */
export const SLOW = { leastSeconds: 10, factor: 6 };

/** A newcomer may have this many jobs in hand or unchecked, and one more for each job verified. */
export const NEWCOMER_JOBS = 16;

/** Likewise for the tests that a newcomer may hold in reserved blocks. */
const NEWCOMER_TESTS = 100;

export function reservableTests(volunteer: { trusted: boolean; tests: number }, most: number): number {
  return Math.floor(volunteer.trusted ? most : Math.min(most, NEWCOMER_TESTS + volunteer.tests));
}

/**
 * A job is set aside at this many failures. It is more than it takes to shut a volunteer out, so one bad
 * host cannot do it alone.
 */
export const MOST_ATTEMPTS = 8;

/** A job stays away this long from a stranger that failed it, and from a worker that it was taken back from. */
export const BARRED_MS = 600_000;

/** A claim on a region, a result or a prime lapses this long after it was last renewed. */
export const CLAIM_MS = 12_000;

export interface Demands {
  readonly kind: string;
  /** Null for a job that settles doubts. */
  readonly searchId: number | null;
  readonly seconds: number;
  readonly memory: number;
  readonly formCode: number;
  /** Of b^n, for its largest number. */
  readonly bits: number;
  readonly deadlineMs: number;
}

export interface Capacity {
  readonly machine: Pick<Machine, 'speed' | 'duty' | 'memory'>;
  readonly can: Abilities;
}

/** Whether the worker has asked for such a job, and can finish it in good time and within its memory. */
export function suits(job: Demands, { machine, can }: Capacity): boolean {
  const seconds = job.seconds / (machine.speed * machine.duty);
  return (
    job.memory <= machine.memory &&
    1000 * seconds <= job.deadlineMs &&
    seconds <= (can.longestJobSeconds ?? Infinity) &&
    (job.kind === 'sieve' || job.kind === 'pairs' || job.bits <= (can.largestN ?? Infinity)) &&
    can.kinds.includes(job.kind) &&
    knowsForm(can, formOfCode(job.formCode)) &&
    (can.searches === undefined || (job.searchId !== null && can.searches.includes(job.searchId)))
  );
}
