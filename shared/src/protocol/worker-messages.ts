import { z } from 'zod';
import { MAX_REGION_CELLS } from '../regions/index.js';
import {
  decimal,
  exponent,
  jobId,
  label,
  mailAddress,
  MAX_ABILITIES,
  MAX_BLOCK_CELLS,
  MAX_HELD_JOBS,
  MAX_JOB_BLOCKS,
  MAX_JOB_CANDIDATES,
  MAX_JOB_FACTORS,
  MAX_JOB_HITS,
  MAX_LIST_CELLS,
  milestoneIndex,
  volunteerName,
} from './fields.js';
import { TOKEN_HINT_DIGITS } from './knock.js';

const machine = z.object({
  /** Made once for each data folder. Leases belong to the machine, so they outlast a connection. */
  id: z.uuid(),
  processor: label(128),
  kernel: label(32),
  threads: z.int().min(1).max(4096),
  /** Bytes that one job may use. */
  memory: z.number().positive(),
  /** One thread's speed, where a job's `seconds` are those of speed 1. */
  speed: z.number().positive().max(1000),
  /** The share of the day in which it computes. */
  duty: z.number().positive().max(1),
});

export const programVersion = z.string().regex(/^[\w.+-]{1,32}$/);

/** What a worker may be offered. A later worker may name forms and kinds that this program has never met. */
const abilities = z.object({
  /** "b,c" stands for the numbers k·b^n + c, and "*,c" for those of every base. */
  forms: z.array(label(32)).max(MAX_ABILITIES),
  kinds: z.array(label(32)).max(MAX_ABILITIES),
  /** Only jobs of these searches. Absent: of any. */
  searches: z.array(z.int().min(1)).max(MAX_ABILITIES).optional(),
  /** On this machine's clock: to be compared with a job's seconds / (speed · duty). */
  longestJobSeconds: z.number().positive().optional(),
  /** Only tests with no greater n; in another base, with no more bits in b^n. */
  largestN: z.int().min(1).optional(),
  /** It keeps work for going offline, and may be silent for this long. */
  awaySeconds: z.number().positive().optional(),
  /** It sends and takes milestones, and accepts that its jobs move on after hours of silence. */
  handOver: z.boolean().optional(),
});

/** Asks which grid this is, before a `hello` that would show a token. */
const knock = z.object({
  type: z.literal('knock'),
  nonce: z.uuid(),
  machine: z.uuid(),
  /** The start of the token's SHA-256, by which its grid can find it. */
  tokenHint: z
    .string()
    .length(TOKEN_HINT_DIGITS)
    .regex(/^[0-9a-f]+$/)
    .optional(),
});

/** The first message, but for a `knock`. Without a token it enrols a new volunteer. */
const hello = z.object({
  type: z.literal('hello'),
  protocol: z.int(),
  version: programVersion,
  token: z.string().max(256).optional(),
  name: volunteerName.optional(),
  team: volunteerName.optional(),
  /** Absent: the one that the grid has, if any. */
  email: mailAddress.optional(),
  machine,
  /** Absent: `DEFAULT_ABILITIES`. */
  can: abilities.optional(),
  /** It cannot see pings, as a browser cannot, and wants a `beat` in place of each. */
  beats: z.boolean().optional(),
  /** Every job that it still works on or has an unacknowledged result for. Its other leases end. */
  holding: z.array(jobId).max(MAX_HELD_JOBS),
});

/** How many jobs it wants to hold in all. This stands until the next `ready`; a connection starts at 0. */
const ready = z.object({ type: z.literal('ready'), slots: z.int().min(0).max(MAX_HELD_JOBS) });

/** The heartbeat: it keeps the connection, and the leases that it names, alive. */
const progress = z.object({
  type: z.literal('progress'),
  jobs: z.array(z.object({ job: jobId, fraction: z.number().min(0).max(1) })).max(MAX_HELD_JOBS),
});

const hex64 = z.string().regex(/^[0-9A-F]{16}$/);
const sha256 = z.string().regex(/^[0-9a-f]{64}$/);

/** The length of an outcome's proof, if there is one. */
const proofBytes = z.int().min(1).optional();

const outcome = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('residue'),
    base: z.int().min(3).max(1000),
    res64: hex64,
    proofBytes,
  }),
  z.object({ kind: z.literal('composite') }),
  /** It has a proof only where the grid has the feature `PRIME_PROOFS`. */
  z.object({ kind: z.literal('prime'), proofBytes }),
]);

export const jobResultSchema = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('sieve'),
    /** [cell, p] */
    factors: z.array(z.tuple([z.int().min(0).max(MAX_REGION_CELLS), decimal])).max(MAX_JOB_FACTORS),
  }),
  z.object({
    kind: z.literal('test'),
    /** One for each candidate, in the job's order. */
    outcomes: z.array(outcome).max(MAX_JOB_CANDIDATES),
    /** Errors that its own checks caught and repaired. */
    errors: z.int().min(0).max(1_000_000),
    /** Of all the proofs, one after another. */
    sha256: sha256.optional(),
  }),
  z.object({
    kind: z.literal('divisors'),
    /** For each block, in order: [the count of its survivors, the sum of their residues]. */
    blocks: z.array(z.tuple([z.int().min(0).max(MAX_BLOCK_CELLS), hex64])).max(MAX_JOB_BLOCKS),
    /** [k, n] */
    hits: z.array(z.tuple([decimal, exponent])).max(MAX_JOB_HITS),
  }),
  z.object({
    kind: z.literal('pairs'),
    /** [cell, a proper factor of either member] */
    factors: z.array(z.tuple([z.int().min(0).max(MAX_LIST_CELLS), decimal])).max(MAX_JOB_FACTORS),
  }),
]);

/**
 * If it has proofs, the coordinator answers `upload` or `ack`. A worker has one result under way at a
 * time, and keeps it until the `ack`.
 */
const result = z.object({
  type: z.literal('result'),
  job: jobId,
  result: jobResultSchema,
  /** Of the program that began to compute it. Absent: unknown, and at best that of the `hello`. */
  version: programVersion.optional(),
});

/** Offers the next milestone of a job with a `chain`. It is answered as a result is, and takes its turn with them. */
const milestone = z.object({ type: z.literal('milestone'), job: jobId, milestone: milestoneIndex, sha256 });

/** Asks for a `part` of a milestone that others have left. */
const fetch = z.object({
  type: z.literal('fetch'),
  job: jobId,
  milestone: milestoneIndex,
  offset: z.int().min(0),
});

/** Gives a job back: with `error` if it failed. */
const release = z.object({ type: z.literal('release'), job: jobId, error: label(500).optional() });

export const workerMessageSchema = z.discriminatedUnion('type', [
  knock,
  hello,
  ready,
  progress,
  result,
  milestone,
  fetch,
  release,
]);

export type WorkerMessage = z.infer<typeof workerMessageSchema>;
export type Knock = z.infer<typeof knock>;
export type Hello = z.infer<typeof hello>;
export type Abilities = z.infer<typeof abilities>;
export type Machine = z.infer<typeof machine>;
export type JobResult = z.infer<typeof jobResultSchema>;
export type SieveResult = Extract<JobResult, { kind: 'sieve' }>;
export type DivisorsResult = Extract<JobResult, { kind: 'divisors' }>;
export type PairsResult = Extract<JobResult, { kind: 'pairs' }>;
export type TestResult = Extract<JobResult, { kind: 'test' }>;
