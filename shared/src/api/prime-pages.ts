/** How a prime is submitted to the Prime Pages, and whether they would list it. */
import { candidateOfJson, formatCandidate, formOf } from '../numbers/index.js';
import { formatCount } from '../units/index.js';
import type { Prime, PrimeDetail } from './primes.js';

/** Well under the least size on the Prime Pages' list of the 5,000 largest primes, which only rises. */
const NEVER_LISTED_DIGITS = 400_000;
export const PRIME_PAGES_URL = 'https://t5k.org/';
/** The Prime Pages have a comment for the generalised Fermat numbers of these bases alone. */
const COMMENTED_BASES = [3, 5, 6, 10, 12];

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
