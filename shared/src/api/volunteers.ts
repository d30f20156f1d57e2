import { z } from 'zod';
import { volunteerName } from '../protocol/fields.js';
import { flag, idText, pageQuery, text, timestamp } from './fields.js';
import { huntField } from './hunts.js';

const work = {
  credit: z.number().describe('Verified work, in seconds of one thread of speed 1.'),
  tests: z.number(),
  factors: z.number(),
};

const placing = {
  rank: z.int().describe('By credit. Those who are tied share a rank.'),
  countedBefore: z
    .string()
    .optional()
    .describe(
      'Work from this day on is left out, and `jobs` reads 0: it would give a held first prime away.',
    ),
};

export const volunteer = z.object({
  id: z.int(),
  name: z.string().describe('Names are not unique.'),
  team: z.string().optional(),
  trusted: z.boolean(),
  state: z.enum(['active', 'banned', 'revoked']),
  ...work,
  ...placing,
  jobs: z.int(),
  primes: z.int(),
  createdAt: timestamp,
});
export type Volunteer = z.output<typeof volunteer>;

export const volunteerDetail = volunteer.extend({
  days: z
    .array(z.object({ day: z.string(), ...work }))
    .describe('Its latest 366 days of work, oldest first.'),
});
export type VolunteerDetail = z.output<typeof volunteerDetail>;

export const shutOut = volunteerDetail.extend({
  rechecking: z.int().describe('The results that rested on its word, and will be done again.'),
});

export const volunteersQuery = z.strictObject({
  team: text(200).optional().describe('The whole name, in any case.'),
  name: text(200).optional().describe('Any part of the name, in any case.'),
  ...pageQuery,
});

export const team = z.object({ name: z.string(), members: z.int(), ...work, ...placing });
export type Team = z.output<typeof team>;

export const worker = z.object({
  id: z.int(),
  volunteer: volunteer.pick({ id: true, name: true, trusted: true, state: true }),
  online: z.boolean(),
  seenAt: timestamp,
  version: z.string(),
  processor: z.string(),
  kernel: z.string(),
  threads: z.int(),
  memory: z.number(),
  speed: z.number().describe('Of one thread.'),
  jobs: z.int(),
  failures: z.int(),
  errors: z.int().describe('Arithmetic errors that its own checks caught and mended.'),
  errorRate: z.number().describe('Failures and errors for each job.'),
  countsHidden: z
    .boolean()
    .optional()
    .describe('Its counts read 0, since they would give a held first prime away.'),
  leases: z.int(),
  current: z
    .object({
      kind: z.enum(['sieve', 'test']),
      hunt: huntField.optional(),
      searchId: z.int().optional(),
      nFrom: z.int(),
      nTo: z.int(),
      progress: z.number(),
    })
    .optional(),
});
export type Worker = z.output<typeof worker>;

export const workersQuery = z.strictObject({
  online: flag.optional().describe('Those that are connected only.'),
  volunteer: idText.optional(),
  ...pageQuery,
});

export const enrolment = z.strictObject({ name: volunteerName });
export const enrolled = z.object({
  id: z.int(),
  name: z.string(),
  token: z.string().describe('Shown once: the grid keeps only its hash.'),
});
export type Enrolled = z.output<typeof enrolled>;

export const programVersion = z.object({ version: z.string(), refused: z.boolean(), workers: z.int() });
export type ProgramVersion = z.output<typeof programVersion>;
export const versionRefusal = z.strictObject({
  version: text(64).min(1),
  refused: z.boolean().default(true),
});
