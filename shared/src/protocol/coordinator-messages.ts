import { z } from 'zod';
import {
  decimal,
  exponent,
  formFields,
  jobId,
  MAX_BLOCK_CELLS,
  MAX_JOB_CANDIDATES,
  MAX_LIST_CELLS,
  milestoneIndex,
} from './fields.js';

const jobFields = {
  id: jobId,
  search: z.int().optional(),
  /** Of its candidates, or of its region, whose base may be a perfect power. */
  ...formFields,
  /** Estimates: its time on one thread of speed 1, and its bytes of memory. */
  seconds: z.number().min(0),
  memory: z.number().min(0),
  /** After this long the job may be given to another worker too. */
  deadlineSeconds: z.number().min(0).optional(),
};

export const jobSchema = z.discriminatedUnion('kind', [
  z.object({
    ...jobFields,
    kind: z.literal('sieve'),
    /** `k` is as `formatKs` writes it, and absent for Cullen numbers. */
    region: z.object({
      k: z
        .string()
        .regex(/^[\d.,]+$/)
        .optional(),
      nFrom: exponent,
      nTo: exponent,
    }),
    /** The region's bitmap, as base64 of raw DEFLATE. */
    survivors: z.string(),
    /** The primes to sieve by; both bounds count. */
    from: decimal,
    to: decimal,
  }),
  z.object({
    ...jobFields,
    kind: z.literal('test'),
    /** [k, n] */
    candidates: z.array(z.tuple([decimal, exponent])).max(MAX_JOB_CANDIDATES),
    /** Whether each residue above `RERUN_MAX_N` needs a proof. */
    proofs: z.boolean(),
    /** For a worker that `can.handOver`: how its one test is cut, and how many milestones others have left for it. */
    chain: z.object({ pieces: z.int().min(2), squarings: z.int().min(1), done: z.int().min(0) }).optional(),
  }),
  z.object({
    ...jobFields,
    kind: z.literal('divisors'),
    /** The odd k and the n to hunt, in blocks of `blockCells` k at one n, each sieved to `depth`. */
    area: z.object({ kFrom: decimal, kTo: decimal, nFrom: exponent, nTo: exponent }),
    blockCells: z.int().min(1).max(MAX_BLOCK_CELLS),
    depth: decimal,
    /** Each b of b^(2^m) + 1. */
    bases: z.array(z.int().min(2)).min(1),
  }),
  z.object({
    ...jobFields,
    kind: z.literal('pairs'),
    /** Cell i stands for k = firstK + 6i. */
    line: z.object({
      hunt: z.enum(['twins', 'germain']),
      n: exponent,
      firstK: decimal,
      cells: z.int().min(0).max(MAX_LIST_CELLS),
    }),
    /** As base64 of what `packSurvivors` writes. */
    survivors: z.string(),
    /** The primes to sieve by; both bounds count. */
    from: decimal,
    to: decimal,
  }),
]);

const standing = z.object({ credit: z.number(), tests: z.number(), factors: z.number(), primes: z.int() });

/** The answer to a `knock`. */
const grid = z.object({
  type: z.literal('grid'),
  id: z.string().max(128),
  /** If it knows the token: the HMAC-SHA-256 of `knockStatement`, keyed by the token's SHA-256, both in hex. */
  proof: z.string().optional(),
  /** Whether a worker with that token and machine is connected, and answers. */
  machineInUse: z.boolean().optional(),
});

const welcome = z.object({
  type: z.literal('welcome'),
  protocol: z.int(),
  volunteer: z.object({ id: z.int(), name: z.string(), trusted: z.boolean() }),
  /** Sent once, to a new volunteer, who must keep it. */
  token: z.string().optional(),
  /** Send `progress` this often. The coordinator pings as often. */
  heartbeatSeconds: z.number().positive(),
  standing,
  /** The jobs in `holding` that are no longer wanted. */
  drop: z.array(jobId),
  /** What this grid understands beyond the plain protocol. A worker passes over those that it does not know. */
  features: z.array(z.string()).optional(),
  /** The grid's lasting id. It stays the same when the grid moves, or is restored from a backup. */
  grid: z.string().optional(),
});

const job = z.object({ type: z.literal('job'), job: jobSchema });

/** Stop work on this job, and forget it. A result that is ready may still be sent. */
const cancel = z.object({ type: z.literal('cancel'), job: jobId });

/** Send this result's proofs, or this milestone, now, one after another, in binary frames. */
const upload = z.object({ type: z.literal('upload'), job: jobId });

/**
 * `accepted`: committed. `duplicate`: already in, or no longer needed. `refused`: not usable. After any of
 * those the worker forgets the job. `retry`: not stored; send it again in a while.
 */
const ack = z.object({
  type: z.literal('ack'),
  job: jobId,
  status: z.enum(['accepted', 'duplicate', 'refused', 'retry']),
  reason: z.string().optional(),
  /** It answers this milestone, and the worker goes on with the job. */
  milestone: milestoneIndex.optional(),
});

/** The answer to a `fetch`: the milestone's next bytes in base64, and the hash of them all. With neither, it is gone. */
const part = z.object({
  type: z.literal('part'),
  job: jobId,
  milestone: milestoneIndex,
  offset: z.int().min(0),
  bytes: z.string().optional(),
  sha256: z.string().optional(),
});

/** The volunteer's verified totals, when they have changed. */
const credit = z.object({ type: z.literal('credit'), standing });

/** The volunteer's large primes that are still being verified: all of them, whenever that list changes. */
const claims = z.object({
  type: z.literal('claims'),
  /** `fraction` is absent while one waits for a verifier. */
  claims: z.array(
    z.object({ k: decimal, n: exponent, ...formFields, digits: z.int(), fraction: z.number().optional() }),
  ),
});

/** A verifier has confirmed a prime that this volunteer found. */
const prime = z.object({
  type: z.literal('prime'),
  k: decimal,
  n: exponent,
  ...formFields,
  digits: z.int(),
  /** The line to submit to the Prime Pages. */
  submission: z.string(),
  /** Whether its size would put it on their list, if the grid knows. */
  listed: z.boolean().optional(),
  /** When the public will be told, if it is held back. */
  heldUntil: z.iso.datetime().optional(),
});

/** A prime that this volunteer found divides a^(2^m) + b^(2^m), for each of these. */
const divisor = z.object({
  type: z.literal('divisor'),
  k: decimal,
  n: exponent,
  divides: z.array(z.object({ a: z.int(), b: z.int(), m: z.int() })),
  /** The line for the Prime Pages, if they have a comment for this. */
  submission: z.string().optional(),
});

/** In place of a ping, for a worker whose `hello` has `beats`. */
const beat = z.object({ type: z.literal('beat') });

/** The last message before the coordinator closes. With `retry`, connect again later; without, stop. */
const error = z.object({
  type: z.literal('error'),
  code: z.string(),
  message: z.string(),
  retry: z.boolean(),
});

/** A worker ignores a message of any other type, and any field that it does not know. */
export const coordinatorMessageSchema = z.discriminatedUnion('type', [
  grid,
  welcome,
  job,
  cancel,
  upload,
  ack,
  part,
  credit,
  claims,
  prime,
  divisor,
  beat,
  error,
]);

export type CoordinatorMessage = z.infer<typeof coordinatorMessageSchema>;
export type MessageOf<Type extends CoordinatorMessage['type']> = Extract<CoordinatorMessage, { type: Type }>;
export type Job = z.infer<typeof jobSchema>;
export type SieveJob = Extract<Job, { kind: 'sieve' }>;
export type TestJob = Extract<Job, { kind: 'test' }>;
export type DivisorsJob = Extract<Job, { kind: 'divisors' }>;
export type PairsJob = Extract<Job, { kind: 'pairs' }>;
export type Standing = z.infer<typeof standing>;
export type AckStatus = z.infer<typeof ack>['status'];
