/** How pages and commands write a number, a form and a covering set. */
import {
  candidateJson,
  type CandidateJson,
  candidateOfJson,
  type Form,
  formatCandidate,
  formedOfJson,
  type FormJson,
  formOf,
  haveSameForm,
  rootForm,
  writtenIn,
} from '../numbers/index.js';
import type { CoveringSet } from '../sieving/index.js';

export function formOfJson(json: FormJson): Form {
  return formOf(formedOfJson(json));
}

/** As the command line and other programs read it. */
export function plainNumber(number: CandidateJson): string {
  return formatCandidate(candidateOfJson(number));
}

/** The number in the base of a search, if that is a power of its own; otherwise as it is. */
export function restate(number: CandidateJson, spoken: FormJson): CandidateJson {
  const form = formOfJson(spoken);
  const place = writtenIn(form, candidateOfJson(number));
  return place === undefined || place.n < 1 ? number : candidateJson({ ...place, form });
}

/** index·b^index + c, for a number that came with an index. That is in the base which was asked for, if one was. */
export function indexedForm(number: FormJson, index: number, spoken: FormJson = {}): CandidateJson {
  const isSpoken = haveSameForm({ form: rootForm(formedOfJson(spoken)) }, formedOfJson(number));
  return candidateJson({ k: BigInt(index), n: index, form: formOfJson(isSpoken ? spoken : number) });
}

function nameOfAlgebraic(exponent: number): string {
  if (exponent === 2) return 'a difference of squares';
  return exponent === 4 ? 'of the form 4x^4+1' : `of the form x^${exponent}±1`;
}

/** What the terms are that the primes of a covering set leave, if they leave any. */
function describeAlgebraic({ algebraic = [] }: CoveringSet): string | undefined {
  return algebraic.length === 0 ? undefined : algebraic.map(nameOfAlgebraic).join(' or ');
}

/** Why a k gives no prime, as commands say it. */
export function describeCoveringSet(covering: CoveringSet): string {
  const { primes, period } = covering;
  const [set, algebraic] = [`{${primes.join(', ')}}`, describeAlgebraic(covering)];
  if (algebraic === undefined) return `the covering set ${set} has period ${period}`;
  return primes.length === 0
    ? `each term is ${algebraic}`
    : `each term has a factor in ${set} or is ${algebraic}, with period ${period}`;
}
