import { z } from 'zod';
import {
  digits,
  fileName,
  formChoice,
  formFields,
  idText,
  notes,
  pageQuery,
  rowId,
  text,
  timestamp,
} from './fields.js';
import { huntField } from './hunts.js';
import { kField, nField } from './searches.js';

const jobState = z.enum(['queued', 'out', 'failed']);

export const job = z.object({
  id: z.string(),
  kind: z.enum(['sieve', 'test']),
  hunt: huntField.optional(),
  state: jobState,
  searchId: z.int().optional().describe('Left out for a recheck.'),
  ...formFields,
  nFrom: z.int(),
  nTo: z.int(),
  count: z.int(),
  seconds: z.number(),
  attempts: z.int(),
  reservationId: z.int().optional().describe('The block in which a volunteer holds it.'),
  waitsFor: z.string().optional().describe("Another search's job that is testing the same numbers."),
  milestones: z.object({ uploaded: z.int(), checked: z.int() }).optional(),
  lastError: z.string().optional(),
  leases: z.array(
    z.object({
      workerId: z.int(),
      volunteerId: z.int(),
      name: z.string(),
      state: z.enum(['active', 'silent', 'ended', 'submitted']),
      progress: z.number(),
      heldSeconds: z.number(),
      silentSeconds: z.number(),
    }),
  ),
});
export type Job = z.output<typeof job>;

export const jobsQuery = z.strictObject({
  state: jobState.optional(),
  search: idText.optional(),
  form: formChoice.optional(),
  ...pageQuery,
});
export const jobParams = z.object({ id: z.uuid() });

export const newRecheck = z
  .strictObject({
    k: kField.optional(),
    n: nField.optional(),
    cullen: z.boolean().optional(),
    ...formFields,
    search: rowId.optional(),
    worker: rowId.optional(),
    volunteer: rowId.optional(),
    version: text(64).optional(),
  })
  .describe('Results that meet every condition are done again.');
export type NewRecheck = z.output<typeof newRecheck>;

export const recheck = z.object({
  id: z.int(),
  reason: z.string(),
  total: z.int(),
  remaining: z.int(),
  disagreements: z.int(),
  createdAt: timestamp,
});
export type Recheck = z.output<typeof recheck>;

export const disagreement = z.object({
  id: z.int(),
  recheckId: z.int().optional(),
  k: digits,
  n: z.int(),
  ...formFields,
  before: z.string().describe('`prime`, `composite` or a res64.'),
  after: z.string(),
  workerId: z.int().optional().describe('Who supplied the earlier result. Left out if it was imported.'),
  at: timestamp,
});
export type Disagreement = z.output<typeof disagreement>;

export const disagreementsQuery = z.strictObject({
  recheck: idText.optional(),
  form: formChoice.optional(),
  ...pageQuery,
});

export const IMPORT_POLICIES = ['retest', 'stand'] as const;
export const importQuery = z.strictObject({
  fileName,
  policy: z
    .enum(IMPORT_POLICIES)
    .default('retest')
    .describe('Whether imported composites are tested again, or stand with the grade `imported`.'),
});

export const importReport = z.object({
  factors: z.int(),
  composites: z.int(),
  primes: z.int().describe('Claimed primes. Each is proved again before it counts.'),
  recheckId: z.int().optional().describe('The recheck that tests them again.'),
  notes,
});
export type ImportReport = z.output<typeof importReport>;

export const ledgerCheck = z.object({
  ok: z.boolean(),
  searches: z.int().describe('How many were looked at; likewise `regions` and `facts`.'),
  regions: z.int(),
  facts: z.number(),
  faults: z.array(z.string()).describe('What is wrong, a sentence each.'),
});
export type LedgerCheck = z.output<typeof ledgerCheck>;

export const auditEntry = z.object({
  id: z.int(),
  at: timestamp,
  actor: z.string(),
  action: z.string(),
  volunteerId: z.int().optional(),
  searchId: z.int().optional(),
  detail: z.string(),
});
export type AuditEntry = z.output<typeof auditEntry>;

export const auditQuery = z.strictObject({
  volunteer: idText.optional(),
  search: idText.optional(),
  ...pageQuery,
});

export const newSession = z.strictObject({
  keep: z.boolean().optional().describe('For 30 days, in place of 8 hours.'),
});
export const session = z.object({
  token: z.string().describe('It serves as the admin token does, until the session ends.'),
  expiresAt: timestamp,
});
