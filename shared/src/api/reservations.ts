import { z } from 'zod';
import { mailAddress, volunteerName } from '../protocol/fields.js';
import { fileName, flag, formFields, idText, notes, pageQuery, rowId, timestamp } from './fields.js';
import { primeClaim } from './finds.js';
import { reserveSeconds } from './searches.js';

export const MAX_BLOCK_TESTS = 4096;

export const reservation = z.object({
  id: z.int(),
  searchId: z.int(),
  volunteerId: z.int(),
  name: z.string().describe('Of the volunteer.'),
  state: z
    .enum(['open', 'done', 'expired', 'given-back', 'taken-back'])
    .describe('`done`: none of its tests is wanted any more.'),
  k: z.string().optional().describe('As `--k` takes it. Left out for Cullen numbers.'),
  ...formFields,
  nFrom: z.int(),
  nTo: z.int(),
  tests: z.int(),
  left: z
    .int()
    .describe('The tests that have no result; once it has ended, those that went back to the grid.'),
  imported: z.int().describe('Composites that came with no proof, and so were graded `imported`.'),
  seconds: z.number().describe('For all its tests, on one thread of speed 1.'),
  createdAt: timestamp,
  dueAt: timestamp
    .optional()
    .describe('While it is open. It moves on by the time for which the grid is down.'),
});
export type Reservation = z.output<typeof reservation>;

export const reservationsQuery = z.strictObject({
  open: flag.optional().describe('Those that are still held only.'),
  search: idText.optional(),
  volunteer: idText.optional(),
  ...pageQuery,
});

export const newReservation = z.strictObject({
  search: rowId,
  tests: z.int().min(1).max(MAX_BLOCK_TESTS),
  dueSeconds: reserveSeconds.optional().describe('By default, as long as the search allows.'),
});
export type NewReservation = z.output<typeof newReservation>;

export const BLOCK_FORMATS = ['llr', 'list', 'abcd', 'newpgen'] as const;
export type BlockFormat = (typeof BLOCK_FORMATS)[number];
export const blockQuery = z.strictObject({
  format: z.enum(BLOCK_FORMATS).default('llr').describe('`llr` is an ABC file. PRST reads `list`.'),
});

export const handInQuery = z.strictObject({ fileName });
export const handInReport = z.object({
  reservation,
  verifying: z.int().describe('Results that go to the verifiers, and count as any others.'),
  primes: z.int().describe('The claims of primes among those.'),
  imported: z.int().describe('Composites that are graded `imported` until the grid has tested them again.'),
  factors: z.int(),
  notes,
});
export type HandInReport = z.output<typeof handInReport>;

export const newcomer = z.strictObject({
  name: volunteerName,
  team: volunteerName.optional(),
  email: mailAddress.optional(),
});
export const ownChange = z.strictObject({ email: mailAddress });

export const ownStanding = z.object({
  id: z.int(),
  name: z.string(),
  hasEmail: z.boolean(),
  claims: z.array(primeClaim),
  blocks: z.array(reservation).describe('Those that it holds now.'),
});
export type OwnStanding = z.output<typeof ownStanding>;
