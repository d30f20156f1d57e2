import { z } from 'zod';
import { candidateOfJson, formatCandidate, formOf } from '../numbers/index.js';
import { formatClaim, formatCount, formatDuration, plural } from '../units/index.js';
import { digits, formFields } from './fields.js';
import type { Prime, PrimeDetail } from './primes.js';

/** A smaller prime is no event: a search from n = 1 finds thousands. */
export const NOTABLE_DIGITS = 1000;
/** Well under the least size on the Prime Pages' list of the 5,000 largest primes, which only rises. */
const NEVER_LISTED_DIGITS = 400_000;
export const PRIME_PAGES_URL = 'https://t5k.org/';
/** The Prime Pages have a comment for the generalised Fermat numbers of these bases alone. */
const COMMENTED_BASES = [3, 5, 6, 10, 12];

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

/** What to submit to the Prime Pages, and whether they would take it for its size. */
export function primePagesEntry(
  prime: Pick<Prime, 'k' | 'n' | 'b' | 'c' | 'cullen' | 'digits' | 'divides' | 'twin'>,
  leastDigits: number | undefined,
): PrimeDetail['primePages'] {
  const { cullen, divides, twin } = prime;
  const candidate = candidateOfJson(prime);
  const form = formOf(candidate);
  const comments = [
    ...(cullen === undefined
      ? []
      : [`${form.b === 2 ? '' : 'Generalized '}${form.c === 1 ? 'Cullen' : 'Woodall'}`]),
    ...divides.flatMap(({ a, b, m }) => {
      if (b !== 1) return [];
      if (a === 2) return [`Divides Fermat F(${m})`];
      return COMMENTED_BASES.includes(a) ? [`Divides GF(${m},${a})`] : [];
    }),
    ...(twin ? [form.c === 1 ? 'Twin (p+2)' : 'Twin (p)'] : []),
  ];
  const isLarge = prime.digits >= (leastDigits ?? NEVER_LISTED_DIGITS);
  return {
    line: formatCandidate(cullen === undefined ? candidate : { form, k: BigInt(cullen), n: cullen }),
    comment: comments.join(', ') || undefined,
    listed: isLarge && leastDigits === undefined ? undefined : isLarge,
    leastDigits,
  };
}

/** The number and its comments on one line, as the form of the Prime Pages takes them. */
export function submissionOf({ line, comment }: PrimeDetail['primePages']): string {
  return comment === undefined ? line : `${line} ${comment}`;
}

export function describeListing({ listed, leastDigits, comment }: PrimeDetail['primePages']): string {
  const list = 'the Prime Pages’ list of the 5,000 largest primes';
  if (listed === undefined)
    return `It may be large enough for ${list}. The operator has not set the size that this takes.`;
  const needs = `${leastDigits === undefined ? 'well over ' : ''}${formatCount(leastDigits ?? NEVER_LISTED_DIGITS)} digits`;
  if (listed) return `It would enter ${list}, which takes ${needs}.`;
  const byKind = comment === undefined ? '' : ' They also list the largest few of its kind.';
  return `It is too small for ${list}, which takes ${needs}.${byKind}`;
}

export function describeClaim(
  claim: Pick<PrimeClaim, 'k' | 'n' | 'b' | 'c' | 'digits' | 'fraction'>,
): string {
  return `${formatCandidate(candidateOfJson(claim))} (${plural(claim.digits, 'digit')}): ${formatClaim(claim.fraction)}`;
}

export const STUDY_WORDS: Readonly<Record<StudyScope, string>> = {
  all: 'Base 2 and the twin first, other bases in idle time',
  first: 'Base 2 and the twin only',
  off: 'Switched off',
};

export function describeBacklog({ primes, seconds }: Finds['backlog']['first']): string {
  if (primes === 0) return 'none waiting';
  return `${plural(primes, 'prime')}, ${seconds < 1 ? 'under 1 s' : `about ${formatDuration(seconds)}`} on one thread`;
}
