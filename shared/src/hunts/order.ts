// What may be asked of a hunt. Commands, pages and the grid refuse the same orders in the same words.
import { InputError } from '../errors/index.js';
import { hasProthForm, RIESEL } from '../numbers/index.js';
import type { Range } from '../regions/index.js';
import { formatCount } from '../units/index.js';
import type { Hunt } from './line.js';

/** Beyond this an ordinary search serves better: it has proofs, and asks each prime what it divides. */
const MAX_DIVISOR_N = 50_000;
/** The study of a prime knows the generalized Fermat numbers up to this base. */
export const MAX_HUNT_BASE = 12;
/** Each run of k is a row from the start. */
const MAX_HUNT_RUNS = 1000;

/** What each hunt looks for. */
export const QUARRY: Readonly<Record<Hunt, string>> = {
  divisors: 'Fermat divisors',
  twins: 'twin primes',
  germain: 'Sophie Germain primes',
};

/** Such as `2,3,10`: distinct and ascending. */
export function parseBases(text: string): number[] {
  const bases = text.split(',').map((word) => (/^\s*\d{1,2}\s*$/.test(word) ? Number(word) : 0));
  if (bases.every((base) => base >= 2 && base <= MAX_HUNT_BASE))
    return [...new Set(bases)].toSorted((a, b) => a - b);
  throw new InputError(`Give bases from 2 to ${MAX_HUNT_BASE}, with commas between, such as 2,3,5.`);
}

/** The range in the form of the hunt's first member. It may be given in that form, or with no form at all. */
export function rangeOfHunt(hunt: Hunt, range: Range): Range {
  if (range.family === 'cullen')
    throw new InputError('A hunt covers many k at each n. Give --k, and leave out --cullen and --woodall.');
  if ((range.form?.b ?? 2) !== 2) throw new InputError('A hunt is in base 2. Leave out --base.');
  if (hunt !== 'germain' && !hasProthForm(range))
    throw new InputError(`A hunt for ${QUARRY[hunt]} names its hits as k*2^n+1. Leave out --minus.`);
  if (hunt === 'divisors' && range.nTo > MAX_DIVISOR_N) {
    throw new InputError(
      `A hunt for divisors takes n up to ${formatCount(MAX_DIVISOR_N)}. For a larger n leave out --hunt: a search asks each prime what it divides.`,
    );
  }
  if (range.ks.length > MAX_HUNT_RUNS)
    throw new InputError(`A hunt takes up to ${formatCount(MAX_HUNT_RUNS)} runs of k. Give a range of k.`);
  return hunt === 'germain' ? { ...range, form: RIESEL } : range;
}

/** `Fermat divisors`, or `divisors of b^(2^m)+1 for b = 2, 3`. */
export function describeQuarry({
  hunt,
  bases = [],
}: {
  hunt: Hunt;
  bases?: readonly number[] | undefined;
}): string {
  return bases.every((base) => base === 2)
    ? QUARRY[hunt]
    : `divisors of b^(2^m)+1 for b = ${bases.join(', ')}`;
}
