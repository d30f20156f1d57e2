import {
  describeListing,
  PRIME_PAGES_URL,
  type PrimeDetail,
  primePagesEntry,
  primePath,
  submissionOf,
} from '@prothgrid/shared/api';
import { candidateJson, formatCandidate, neighbourOf } from '@prothgrid/shared/numbers';
import { formatDate, formatDivisibility, plural } from '@prothgrid/shared/units';
import type { Find } from '../../ledger/facts/finders.js';
import type { Letter } from '../../ledger/facts/letters.js';
import { isFermat } from '../../ledger/facts/value.js';

export interface Surroundings {
  readonly publicUrl: string | undefined;
  readonly listedDigits: number | undefined;
}

export function entryOf(find: Find, listedDigits: number | undefined): PrimeDetail['primePages'] {
  return primePagesEntry({ ...find, ...candidateJson(find), cullen: find.cullen ?? undefined }, listedDigits);
}

function paragraphOn(find: Find, { publicUrl, listedDigits }: Surroundings): string {
  const { digits, divides, twin, publicAt } = find;
  const entry = entryOf(find, listedDigits);
  const isWorthSubmitting = entry.listed !== false || entry.comment !== undefined;
  const lines = [
    `${formatCandidate(find)} is prime (${plural(digits, 'digit')}). The grid has verified it.`,
    divides.length > 0 && `It divides ${divides.map(formatDivisibility).join(', ')}.`,
    twin && `Its twin ${formatCandidate(neighbourOf(find))} is prime too.`,
    publicAt > new Date() &&
      `It is held back until ${formatDate(publicAt, 'minute')}, so that you can report it first.`,
    isWorthSubmitting && describeListing(entry),
    isWorthSubmitting && `The line to submit at ${PRIME_PAGES_URL} is:\n\n    ${submissionOf(entry)}\n`,
    publicUrl !== undefined && `${publicUrl}${primePath(candidateJson(find))}`,
  ];
  return lines.filter((line) => line !== false).join('\n');
}

/** Plain text. The volunteer's name, which anyone may choose, stays out of the headers. */
export function writeLetter(
  { name, finds }: Letter,
  around: Surroundings,
): { subject: string; text: string } {
  const [largest] = finds;
  const fermat = largest?.divides.find(isFermat);
  const one = `${largest && formatCandidate(largest)}${fermat === undefined ? '' : `, which divides ${formatDivisibility(fermat)}`}`;
  const paragraphs = [
    `Dear ${name},`,
    ...finds.map((find) => paragraphOn(find, around).trimEnd()),
    `This address was given to the prothgrid${around.publicUrl === undefined ? '' : ` at ${around.publicUrl}`}, which shows it to no one.\n` +
      'To have it forgotten, start your worker once with --email none.',
  ];
  return {
    subject:
      finds.length === 1 ? `You found a prime: ${one}` : `You found ${finds.length} primes, up to ${one}`,
    text: `${paragraphs.join('\n\n')}\n`,
  };
}
