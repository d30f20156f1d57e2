import type { Candidate } from './candidate.js';
import { type Formed, formOf, hasProthForm, withForm } from './form.js';

/** A form in the API and the protocol. Both fields are left out for k·2^n + 1. */
export interface FormJson {
  readonly b?: number | undefined;
  readonly c?: 1 | -1 | undefined;
}

export interface CandidateJson extends FormJson {
  readonly k: string;
  readonly n: number;
}

export function formJson(formed: Formed): FormJson {
  const { b, c } = formOf(formed);
  return hasProthForm(formed) ? {} : { b, c };
}

export function formedOfJson({ b = 2, c = 1 }: FormJson): Formed {
  return withForm({ b, c });
}

export function candidateJson(candidate: Candidate): CandidateJson {
  const { b, c } = formJson(candidate);
  const [k, n] = [`${candidate.k}`, candidate.n];
  return b === undefined ? { k, n } : { k, b, n, c };
}

export function candidateOfJson(json: CandidateJson): Candidate {
  return { k: BigInt(json.k), n: json.n, ...formedOfJson(json) };
}
