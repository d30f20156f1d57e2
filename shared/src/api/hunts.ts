import { z } from 'zod';
import { HUNTS } from '../hunts/line.js';
import { digits, idText, pageQuery } from './fields.js';

export const huntField = z
  .enum(HUNTS)
  .describe('Keep only Fermat divisors, twins or Sophie Germain primes, and no verdict on other numbers.');

export const basesField = z
  .string()
  .max(100)
  .describe('For a hunt of divisors: the bases b of b^(2^m)+1, from 2 to 12, such as 2,3,5. By default 2.');

/** What a hunt has been through. It says nothing of the other primes there. */
export const hunted = z.object({
  searchId: z.int(),
  hunt: huntField,
  bases: z.array(z.int()).optional(),
  kFrom: digits,
  kTo: digits,
  nFrom: z.int(),
  nTo: z.int(),
  grade: z
    .enum(['verified', 'sampled'])
    .describe("With `sampled`, it is a stranger's work, of which only a secret sample was done again."),
  provisional: z.boolean().describe('Its newest hits are held back, if it has any.'),
});
export type Hunted = z.output<typeof hunted>;

export const huntedQuery = z.strictObject({
  search: idText.optional(),
  hunt: huntField.optional(),
  ...pageQuery,
});
