import { z } from 'zod';
import { describeForm, formedOfJson, formOf, nameOfIndices } from '../numbers/index.js';
import { mailAddress, volunteerName } from '../protocol/fields.js';
import { formatDate, formatKList, formatSpan, plural } from '../units/index.js';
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

/** `k = 3, 5; n = 100,001–100,950`. */
export function describeBlock({ k, b, c, nFrom, nTo }: Reservation): string {
  const form = formOf(formedOfJson({ b, c }));
  const columns =
    k === undefined
      ? nameOfIndices(form)
      : `${b === undefined ? '' : `${describeForm(form)}, `}k = ${formatKList(k)};`;
  return `${columns} n = ${formatSpan({ from: nFrom, to: nTo })}`;
}

/** The deadline is in the name, since not every program takes a comment in the file. */
export function blockFileName({ id, dueAt }: Reservation, format: BlockFormat): string {
  const extension = { llr: 'abc', list: 'txt', abcd: 'abcd', newpgen: 'npg' }[format];
  return `block-${id}${dueAt === undefined ? '' : `-due-${formatDate(dueAt, 'day', 'iso')}`}.${extension}`;
}

export function describeHandIn({
  reservation: block,
  verifying,
  primes,
  imported,
  factors,
}: HandInReport): string {
  const claims = primes > 0 ? `, with ${plural(primes, 'prime')} claimed` : '';
  const sentences = [
    verifying > 0 && `Being verified: ${plural(verifying, 'result')}${claims}.`,
    imported > 0 &&
      `Graded "imported" until the grid has tested them again: ${plural(imported, 'composite')}.`,
    factors > 0 && `Checked: ${plural(factors, 'factor')}.`,
    verifying + imported + factors === 0 && 'Nothing in the file was still wanted.',
    block.state === 'open'
      ? `Block ${block.id} has ${plural(block.left, 'test')} left.`
      : `Block ${block.id} is ${block.state.replace('-', ' ')}.`,
  ];
  return sentences.filter((sentence) => sentence !== false).join(' ');
}
