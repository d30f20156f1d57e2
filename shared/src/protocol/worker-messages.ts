import { z } from 'zod';
import { MAX_REGION_CELLS } from '../regions/index.js';
import {
  decimal,
  jobId,
  label,
  MAX_HELD_JOBS,
  MAX_JOB_CANDIDATES,
  MAX_JOB_FACTORS,
  volunteerName,
} from './fields.js';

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

/** The first message. Without a token it enrols a new volunteer. */
const hello = z.object({
  type: z.literal('hello'),
  protocol: z.int(),
  version: z.string().regex(/^[\w.+-]{1,32}$/),
  token: z.string().max(256).optional(),
  name: volunteerName.optional(),
  team: volunteerName.optional(),
  machine,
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

const outcome = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('residue'),
    base: z.int().min(3).max(1000),
    res64: z.string().regex(/^[0-9A-F]{16}$/),
    /** The length of its proof, if there is one. */
    proofBytes: z.int().min(1).optional(),
  }),
  z.object({ kind: z.literal('composite') }),
  z.object({ kind: z.literal('prime') }),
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
    sha256: z
      .string()
      .regex(/^[0-9a-f]{64}$/)
      .optional(),
  }),
]);

/**
 * If it has proofs, the coordinator answers `upload` or `ack`. A worker has one result under way at a
 * time, and keeps it until the `ack`.
 */
const result = z.object({ type: z.literal('result'), job: jobId, result: jobResultSchema });

/** Gives a job back: with `error` if it failed. */
const release = z.object({ type: z.literal('release'), job: jobId, error: label(500).optional() });

export const workerMessageSchema = z.discriminatedUnion('type', [hello, ready, progress, result, release]);

export type WorkerMessage = z.infer<typeof workerMessageSchema>;
export type Hello = z.infer<typeof hello>;
export type Machine = z.infer<typeof machine>;
export type JobResult = z.infer<typeof jobResultSchema>;
export type SieveResult = Extract<JobResult, { kind: 'sieve' }>;
export type TestResult = Extract<JobResult, { kind: 'test' }>;
