import { z } from 'zod';
import { label } from '../protocol/fields.js';
import { SECONDS_IN } from '../units/index.js';
import {
  digits,
  family,
  fileName,
  flag,
  formChoice,
  formFields,
  kText,
  notes,
  nText,
  pageQuery,
  timestamp,
} from './fields.js';
import { basesField, huntField } from './hunts.js';
import { covering } from './primes.js';
import { sievePlan, sieveToField } from './sieve-plan.js';

export const MAX_PRIORITY = 1000;
export const MAX_HOLD_HOURS = 720;
const MIN_LEASE_SECONDS = 1;
export const MAX_LEASE_SECONDS = 366 * SECONDS_IN.day;

export const searchState = z.enum(['running', 'paused', 'complete', 'cancelled']);
export type SearchState = z.output<typeof searchState>;

export const search = z.object({
  id: z.int(),
  name: z.string().optional(),
  state: searchState,
  family,
  ...formFields,
  source: z.enum(['range', 'list', 'sieve-file']),
  hunt: huntField.optional(),
  bases: z.array(z.int()).optional().describe('For a hunt of divisors: each b of b^(2^m)+1.'),
  k: z.string().optional().describe('As `--k` takes it. For a list, the bounds of what it holds.'),
  nFrom: z.int(),
  nTo: z.int(),
  dropped: z.string().optional().describe('The k that were dropped.'),
  priority: z.int(),
  proofs: z.boolean(),
  firstPrime: z.boolean(),
  holdHours: z.number(),
  reserveSeconds: z
    .int()
    .optional()
    .describe('The longest for which it lends a block, if it allows reservations.'),
  leaseSeconds: z.int().optional(),
  deadlineSeconds: z.int().optional(),
  sieveTo: digits.optional().describe('The depth that the operator wants before any test.'),
  sieveOnly: z.boolean(),
  candidates: z.number(),
  sieved: z.number(),
  tested: z.number(),
  reused: z.number(),
  skipped: z.number(),
  droppedCandidates: z.number().describe('The part of `skipped` whose k was dropped. It is no progress.'),
  assumed: z.number().describe('The part of `sieved` that rests on a sieve file alone.'),
  imported: z.number().describe('The part of `reused` that rests on imported results.'),
  sampled: z
    .number()
    .optional()
    .describe("In a hunt: the candidates that rest on a sample of strangers' work."),
  progress: z.number().describe('The share of the candidates that is counted, from 0 to 1.'),
  grade: z
    .enum(['verified', 'imported', 'sieve-file', 'sampled'])
    .describe(
      'The weakest ground of what is counted. With `sieve-file`, complete means "given that file". Only a hunt is `sampled`.',
    ),
  primes: z.int(),
  unstudied: z.int().describe('Its primes whose `divides` and `twin` are still to be worked out.'),
  waitsFor: z
    .enum(['recheck', 'study', 'operator'])
    .optional()
    .describe(
      'Why it still runs, with all its candidates counted; or, if it only sieves, with all of them sieved.',
    ),
  provisional: z.boolean().describe('Its newest primes are held back, if it has any; so is its certificate.'),
  progressHidden: z.boolean().describe('Its counters read 0, since they would give a held first prime away.'),
  timeProgress: z.number().describe('The share of the processor time that is spent, from 0 to 1.'),
  processorSecondsLeft: z.number().describe('On one thread of speed 1.'),
  secondsLeft: z.number().optional().describe('At the speed measured in the last minutes, if there is any.'),
  testsPerSecond: z.number(),
  expectedPrimes: z.number(),
  expectedPrimesSoFar: z.number(),
  createdAt: timestamp,
  completedAt: timestamp.optional().describe('Left out while it is provisional.'),
});
export type Search = z.output<typeof search>;

/** The figures that come of a forecast. `timeProgress` is of all the work given: what was dropped or cancelled stays undone. */
export type Outlook = Pick<
  Search,
  'timeProgress' | 'processorSecondsLeft' | 'expectedPrimes' | 'expectedPrimesSoFar'
>;

export const searchDetail = search.extend({
  sieveDepth: digits.describe('The least depth of the regions in hand, or of the finished ones.'),
  sieveTarget: digits.describe('The depth to which its lowest open n are being sieved.'),
  sievePlan: sievePlan.optional(),
  schedule: z
    .array(z.object({ seconds: z.number(), n: z.int() }))
    .describe('How far it should be verified without a gap after each time, at the measured speed.'),
  claimedDepth: digits.optional().describe('The depth that its file states.'),
  jobs: z.object({ queued: z.int(), out: z.int(), failed: z.int() }),
});
export type SearchDetail = z.output<typeof searchDetail>;

export const searchesQuery = z.strictObject({
  state: searchState.optional(),
  form: formChoice.optional(),
  ...pageQuery,
});

/** From the least advanced to the most. */
export const MAP_STAGES = [
  'waiting',
  'sieving',
  'sieved',
  'tested',
  'verified',
  'covered',
  'skipped',
] as const;
export type MapStage = (typeof MAP_STAGES)[number];

/** What is known of a candidate. A cell of the map bears the first of these that any candidate in it has. */
export const MAP_MARKS = [
  'waiting',
  'sieving',
  'testing',
  'doubted',
  'dropped',
  'sieve-file',
  'imported',
  'stopped',
  'sampled',
  'hunted',
  'verified',
  'covered',
  'empty',
] as const;
export type MapMark = (typeof MAP_MARKS)[number];

export const searchMap = z.object({
  ks: z.array(z.object({ from: digits, to: digits })).describe('Bands of k. Empty for Cullen numbers.'),
  ns: z.array(z.object({ from: z.int(), to: z.int() })).describe('Bands of n, or of the Cullen index.'),
  stages: z.array(z.enum(MAP_STAGES)),
  cells: z
    .array(z.array(z.int()))
    .describe('cells[band of k][band of n] indexes `stages`: the least advanced stage in that cell.'),
  marks: z
    .array(z.object({ mark: z.enum(MAP_MARKS), candidates: z.number() }))
    .describe('Finer than `stages`, with the count of the candidates that bear each.'),
  markedCells: z.array(z.array(z.int())).describe('As `cells`, but it indexes `marks`.'),
  primes: z.array(
    z.object({
      k: digits,
      n: z.int(),
      ...formFields,
      cullen: z.int().optional(),
      kBand: z.int(),
      nBand: z.int(),
    }),
  ),
  morePrimes: z.boolean().describe('Whether the smallest primes were left off the map.'),
});
export type SearchMap = z.output<typeof searchMap>;

/** Why a search takes one k no further. k and n are in the search's own base. */
export const stop = z.object({
  k: digits,
  n: z.int().optional().describe('The smallest prime found so far.'),
  least: z
    .boolean()
    .optional()
    .describe('Whether it is the least prime of its k: every n from 1 up to it is verified.'),
  leastInSearch: z.boolean().optional().describe('Whether every smaller n of the search is verified.'),
  smaller: z.int().optional().describe('The n of a smaller prime of this k that is on record.'),
  covering: covering.optional(),
});
export type Stop = z.output<typeof stop>;

const name = label(200);
const priority = z.int().min(1).max(MAX_PRIORITY);
const holdHours = z.number().min(0).max(MAX_HOLD_HOURS);
const seconds = z.int().min(MIN_LEASE_SECONDS).max(MAX_LEASE_SECONDS);
export const reserveSeconds = seconds;

/** A lone k or n may come as a JSON number. */
export const kField = z.union([kText, z.int()]);
export const nField = z.union([nText, z.int()]);

export const newSearch = z.strictObject({
  k: kField.optional(),
  n: nField.optional(),
  cullen: z.boolean().optional(),
  ...formFields,
  hunt: huntField.optional(),
  bases: basesField.optional(),
  name: name.optional(),
  proofs: z.boolean().optional(),
  firstPrime: z.boolean().optional(),
  priority: priority.optional(),
  holdHours: holdHours.optional(),
  reserveSeconds: reserveSeconds.optional(),
  leaseSeconds: seconds.optional(),
  deadlineSeconds: seconds.optional(),
  sieveTo: sieveToField.optional(),
  sieveOnly: z.boolean().optional(),
});
export type NewSearch = z.output<typeof newSearch>;

const numeral = z.coerce.number();

/** The settings of a search whose body is a file. With a range, the file is a deep sieve of that range. */
export const newSearchQuery = z.strictObject({
  fileName,
  k: kText.optional(),
  n: nText.optional(),
  cullen: flag.optional(),
  b: numeral.pipe(formFields.b.unwrap()).optional(),
  c: numeral.pipe(formFields.c.unwrap()).optional(),
  name: name.optional(),
  proofs: flag.optional(),
  firstPrime: flag.optional(),
  priority: numeral.pipe(priority).optional(),
  holdHours: numeral.pipe(holdHours).optional(),
  reserveSeconds: numeral.pipe(reserveSeconds).optional(),
  leaseSeconds: numeral.pipe(seconds).optional(),
  deadlineSeconds: numeral.pipe(seconds).optional(),
  sieveTo: sieveToField.optional(),
  sieveOnly: flag.optional(),
});

export const estimate = z.object({
  candidates: z.number(),
  tests: z.number().describe('The candidates that are expected to survive the sieve.'),
  processorSeconds: z.number().describe('Of the sieve and the tests, on one thread of speed 1.'),
  sieveSeconds: z.number().describe('The part of `processorSeconds` that is the sieve.'),
  sieveTarget: digits,
  sievePlan: sievePlan.optional().describe('Left out for a hunt.'),
  verifierSeconds: z.number().describe('What checking takes the operator, if no volunteer is trusted.'),
  seconds: z.number().optional().describe('With the workers now online, if there are any.'),
  expectedPrimes: z.number().describe('For a hunt, its hits.'),
  proofUploadBytes: z.number().describe('What volunteers would send, if none of them is trusted.'),
  proofDiskBytes: z.number().describe('What the grid would keep.'),
  milestoneDiskBytes: z
    .number()
    .describe('What the tests under way would keep, with the workers now online.'),
  databaseBytes: z.number().describe('Its facts and primes.'),
  warnings: z.array(z.string()).describe('Reasons to think again before it starts.'),
});
export type Estimate = z.output<typeof estimate>;

export const fileSearch = searchDetail.extend({ notes });
export const fileEstimate = estimate.extend({ notes });

export const searchChange = z.strictObject({
  name: name.nullable().optional().describe('Null: no name.'),
  priority: priority.optional(),
  reserveSeconds: reserveSeconds
    .nullable()
    .optional()
    .describe('The longest for which it lends a block. Null: no more.'),
  leaseSeconds: seconds.nullable().optional().describe('How long a worker may be silent. Null: by the job.'),
  deadlineSeconds: seconds.nullable().optional().describe('How long a job may take. Null: by the job.'),
  sieveTo: sieveToField.optional(),
  sieveOnly: z.boolean().optional(),
});

export type SearchChange = z.output<typeof searchChange>;

export const extension = z
  .strictObject({ k: kField.optional(), n: nField.optional() })
  .describe('k to add, and n to reach: one value, or a range.');
export const drop = z.strictObject({ k: kField });

export const sliceQuery = z.strictObject({ k: kText.optional(), n: nText.optional() });
export const SURVIVOR_FORMATS = ['abcd', 'abc', 'newpgen'] as const;
export type SurvivorFormat = (typeof SURVIVOR_FORMATS)[number];
export const survivorsQuery = sliceQuery.extend({
  format: z
    .enum(SURVIVOR_FORMATS)
    .optional()
    .describe('Default: abcd; abc for Cullen numbers and first primes.'),
});
export const statedDepth = z.strictObject({
  depth: z
    .string()
    .max(100)
    .describe('The prime up to which the imported factors were sought, such as 1e15.'),
  n: nField.optional().describe('The n that were sieved. Default: all.'),
});
export const RESULT_FORMATS = ['llr', 'prst', 'factors'] as const;
export type ResultFormat = (typeof RESULT_FORMATS)[number];
export const resultsQuery = sliceQuery.extend({ format: z.enum(RESULT_FORMATS).default('llr') });
