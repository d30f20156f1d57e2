import { z } from 'zod';
import { MAX_BASE, readForm } from '../numbers/index.js';

export { formFields } from '../protocol/fields.js';

export const MAX_PAGE_SIZE = 1000;
const MAX_ID = 2 ** 31 - 1;

/** k, factors and sieve depths do not fit a JSON number. */
export const digits = z.string().meta({ description: 'A whole number in decimal digits.' });
export const timestamp = z.string().meta({ format: 'date-time' });
export const family = z.enum(['proth', 'cullen']);

/** Text that reaches the database, which cannot hold a NUL. */
export const text = (most: number): z.ZodString =>
  z
    .string()
    .max(most)
    .regex(/^[^\0]*$/, 'must hold no NUL');

export const rowId = z.int().min(1).max(MAX_ID);
/** An id in an address. */
export const idText = z.coerce.number().int().min(1).max(MAX_ID);
export const idParams = z.object({ id: idText });

/** A switch in an address: `?cullen`, `?cullen=true` or `?cullen=1`. */
export const flag = z
  .stringbool({ truthy: ['true', '1', ''], falsy: ['false', '0'] })
  .meta({ type: 'boolean' });

const FORM_RULE = `b,c with b from 2 to ${MAX_BASE} and c = 1 or -1, such as 5,-1`;

/** One form in an address. */
export const formText = z
  .string()
  .refine((given) => readForm(given) !== undefined, `must be ${FORM_RULE}`)
  .describe('The form k*b^n+c, as b,c. By default 2,1. k and n are read in this base.');

/** An old program never meets a new form unasked. */
export const formChoice = z
  .string()
  .refine((given) => given === 'all' || readForm(given) !== undefined, `must be all, or ${FORM_RULE}`)
  .describe('`all`, or one form k*b^n+c as b,c. By default 2,1, or that of a search that is named.');

export const kText = z
  .string()
  .describe(
    'A value, a range or a list of k, such as 3,5,27..99. A range means those that the base does not divide.',
  );
export const nText = z.string().describe('A value or a range of n, such as 1..50k. With cullen, the index.');

export const pageQuery = {
  limit: z.coerce.number().int().min(1).max(MAX_PAGE_SIZE).default(100),
  cursor: z.string().max(1000).optional().describe('The `next` of the page before.'),
};

export interface Page<Item> {
  items: Item[];
  next: string | null;
}

export function pageOf<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ items: z.ZodArray<Item>; next: z.ZodNullable<z.ZodString> }> {
  return z.object({ items: z.array(item), next: z.string().nullable() });
}

export const notes = z.array(z.string()).describe('What to tell the user of how a file was read.');
export const fileName = text(200).optional().describe('The name of the file, for messages.');

export const done = z.object({ ok: z.literal(true) });

const PROBLEM_CODES = [
  'invalid',
  'unauthorized',
  'held',
  'not-found',
  'conflict',
  'too-large',
  'busy',
  'unavailable',
  'fault',
] as const;
export type ProblemCode = (typeof PROBLEM_CODES)[number];

/** A request that makes something, and comes again with the same value in this header, is done once. */
export const IDEMPOTENCY_HEADER = 'idempotency-key';

/** RFC 9457. `detail` is one line with the cause and the remedy. */
export const problem = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string(),
    code: z
      .string()
      .optional()
      .describe(`One of ${PROBLEM_CODES.join(', ')}. Later releases may add others.`),
    field: z
      .string()
      .optional()
      .describe('The parameter or field that was refused, or `file` for an upload.'),
    reason: z.string().optional().describe('Why the field was refused, where `detail` says more than that.'),
  })
  .meta({ id: 'Problem' });
export type Problem = z.output<typeof problem>;
