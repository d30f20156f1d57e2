import { z } from 'zod';
import { formChoice, idText, timestamp } from './fields.js';
import { primeClaim } from './finds.js';
import { prime } from './primes.js';
import { search } from './searches.js';

export const activity = z.object({
  stepSeconds: z.int(),
  points: z.array(z.object({ at: timestamp, testsPerSecond: z.number(), factorsPerSecond: z.number() })),
});
export type Activity = z.output<typeof activity>;

export const activityQuery = z.strictObject({
  minutes: z.coerce.number().int().min(1).max(1440).default(60),
  search: idText.optional(),
});

export const attention = z.object({
  kind: z.enum([
    'failed-jobs',
    'verifiers-behind',
    'out-of-work',
    'no-workers',
    'disagreements',
    'held-primes',
  ]),
  severity: z.enum(['info', 'warning', 'error']),
  message: z.string(),
  count: z.number().optional(),
});
export type Attention = z.output<typeof attention>;

export const overviewQuery = z.object({
  form: z.literal('all').optional().describe('Primes and searches of every form. By default, of k*2^n+1.'),
});
export const feedQuery = z.object({ form: formChoice.optional() });

export const overview = z.object({
  version: z.string(),
  publicUrl: z.string().optional().describe('The address that the operator gives to volunteers.'),
  testsPerSecond: z.number().describe('Of the running searches and rechecks together.'),
  secondsLeft: z.number().optional().describe('Until the running searches are done, if that is known.'),
  activity: activity.describe('The last ten minutes.'),
  workers: z.object({ online: z.int(), threads: z.int(), speed: z.number() }),
  jobs: z.object({ queued: z.int(), out: z.int(), failed: z.int() }),
  backlog: z.object({ results: z.int(), limit: z.int(), oldestSeconds: z.number() }),
  primes: z.int(),
  claims: z.array(primeClaim).optional().describe('For the operator alone.'),
  latestPrimes: z.array(prime),
  searches: z.array(search).describe('Those that are running or paused, then the newest; 20 at most.'),
  attention: z.array(attention),
});
export type Overview = z.output<typeof overview>;

/** The WebSocket that pushes `LiveMessage`s. It is public, and reads nothing. It takes `overviewQuery`. */
export const LIVE_PATH = '/api/v1/live';
/** A live socket that has been silent for three of these is lost. */
export const LIVE_HEARTBEAT_SECONDS = 5;
export type LiveMessage = { type: 'overview'; overview: Overview } | { type: 'heartbeat' };

export const health = z.object({
  ok: z.boolean(),
  parts: z.record(z.string(), z.enum(['up', 'down'])),
});
export type Health = z.output<typeof health>;
