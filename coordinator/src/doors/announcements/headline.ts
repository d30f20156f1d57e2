import { primePath, summariseDivides } from '@prothgrid/shared/api';
import {
  candidateOfJson,
  formatCandidate,
  formatForm,
  formOf,
  hasProthForm,
  nameOfIndices,
  neighbourOf,
} from '@prothgrid/shared/numbers';
import { plural } from '@prothgrid/shared/units';
import type { News } from '../../views/primes.js';

export interface Headline {
  /** The same wherever and however often it is told. */
  readonly id: string;
  readonly title: string;
  /** The title, with the size and the finder. */
  readonly text: string;
  /** The prime's page, below the grid's address. */
  readonly path: string;
}

export function headlineOf({ kind, prime }: News): Headline {
  const { k, n, cullen, digits, finder, divides } = prime;
  const candidate = candidateOfJson(prime);
  const [number, form] = [formatCandidate(candidate), formOf(candidate)];
  const indexed =
    form.b === 2
      ? `${nameOfIndices(form)} number ${form.c === 1 ? 'C' : 'W'}${cullen}`
      : `${nameOfIndices(form)} number of index ${cullen}`;
  const title = {
    prime: cullen === undefined ? `${number} is prime` : `${number}, the ${indexed}, is prime`,
    divisor: `${number} ${summariseDivides(divides)}`,
    twin: `${number} and ${formatCandidate(neighbourOf(candidate))} are twin primes`,
  }[kind];
  const size = plural(digits, 'digit');
  return {
    id: `urn:prothgrid:${kind}:${k}:${n}${hasProthForm(candidate) ? '' : `:${formatForm(form)}`}`,
    title,
    text: `${title} (${size})${finder === undefined ? '' : `, found by ${finder}`}`,
    path: primePath(prime),
  };
}
