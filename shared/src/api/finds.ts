import { z } from 'zod';
import { digits, formFields } from './fields.js';

/** A smaller prime is no event: a search from n = 1 finds thousands. */
export const NOTABLE_DIGITS = 1000;

/** A number that a result calls prime, and that no verifier has confirmed yet. */
export const primeClaim = z.object({
  k: digits,
  n: z.int(),
  ...formFields,
  digits: z.int(),
  searchId: z.int().optional(),
  finders: z.array(z.object({ volunteerId: z.int(), name: z.string() })),
  fraction: z
    .number()
    .optional()
    .describe('How far its rerun has come. Left out while it waits for a verifier.'),
  waitedSeconds: z.number(),
});
export type PrimeClaim = z.output<typeof primeClaim>;

export const STUDY_SCOPES = ['all', 'first', 'off'] as const;
export type StudyScope = (typeof STUDY_SCOPES)[number];
const study = z.enum(STUDY_SCOPES).describe('`first`: only base 2 and the twin.');
const listedDigits = z.int().min(1).max(1e9).describe("The least size on the Prime Pages' list.");

const backlog = z.object({ primes: z.int(), seconds: z.number().describe('On one thread of speed 1.') });

export const finds = z.object({
  claims: z.array(primeClaim).describe('Of 1,000 digits or more, the largest first.'),
  study,
  backlog: z.object({
    first: backlog.describe('Base 2 and the twin.'),
    rest: backlog.describe('The other bases.'),
  }),
  listedDigits: listedDigits.optional(),
  mail: z
    .object({ addresses: z.int(), unsent: z.int().describe('Finds that wait for a letter.') })
    .optional()
    .describe('Left out if the grid has no mail server.'),
});
export type Finds = z.output<typeof finds>;

export const findRulesChange = z.strictObject({
  study: study.optional(),
  listedDigits: listedDigits.nullable().optional(),
});
export type FindRulesChange = z.output<typeof findRulesChange>;
