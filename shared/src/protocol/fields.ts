import { z } from 'zod';
import { MAX_BASE, MAX_K, MAX_N } from '../numbers/index.js';

/** The route on which a coordinator takes workers' WebSockets. */
export const WORKER_PATH = '/api/v1/worker';

/** The largest frame that a coordinator takes, and the largest that it sends. */
export const MAX_WORKER_FRAME_BYTES = 2 * 2 ** 20;
export const MAX_COORDINATOR_FRAME_BYTES = 64 * 2 ** 20;
/** The size of the binary frames in which this program sends proofs. */
export const PROOF_FRAME_BYTES = 256 * 2 ** 10;

export const MAX_JOB_CANDIDATES = 4096;
/** A sieve job that finds more reports this many: a factor left out costs only a test. */
export const MAX_JOB_FACTORS = 50_000;
/** In a job of divisors: its blocks, the k of one block, and the hits that a result may name. */
export const MAX_JOB_BLOCKS = 256;
export const MAX_BLOCK_CELLS = 2 ** 24;
export const MAX_JOB_HITS = 20_000;
/** The cells of a list of pairs. */
export const MAX_LIST_CELLS = 2 ** 31;
export const MAX_HELD_JOBS = 2048;
/** The most forms, kinds of job or searches that a worker may name. */
export const MAX_ABILITIES = 1024;

/** A 63-bit number as decimal digits. */
export const decimal = z
  .string()
  .regex(/^[1-9]\d{0,18}$/, { abort: true })
  .refine((text) => BigInt(text) <= MAX_K, 'must be below 2^63');

/** n of a candidate. A Cullen number's twos move into n, and take it a little past the limit of a range. */
export const exponent = z
  .int()
  .min(1)
  .max(MAX_N + 32);

/** The b and c of k·b^n + c. Both are left out for k·2^n + 1. */
export const formFields = {
  b: z.int().min(2).max(MAX_BASE).optional().describe('The base. Left out, as c is, for k*2^n+1.'),
  c: z.literal([1, -1]).optional().describe('What is added to k*b^n.'),
};

/** The place of a milestone in its chain, from 1. */
export const milestoneIndex = z.int().min(1).max(1024);

export const jobId = z.uuid();

/** Text that people chose and others will see: any script, but one line. */
export function label(most: number): z.ZodString {
  return z
    .string()
    .min(1)
    .max(most)
    .regex(/^[^\p{Cc}\p{Cs}\u2028\u2029\ufffe\uffff]*$/u, 'must hold no control characters');
}

export const volunteerName = label(64);

/** Where a volunteer is told of its finds. `none` has the grid forget it. */
export const mailAddress = z.union([z.email().max(254), z.literal('none')]);
