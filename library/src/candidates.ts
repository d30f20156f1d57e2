/** The makers of candidates, for callers whose forms nothing has checked. */
import { checkedForm } from '@prothgrid/shared/notation';
import * as numbers from '@prothgrid/shared/numbers';

/** k·b^n + c, in a base that is no perfect power and does not divide k. By default k·2^n + 1. */
export function candidateOf(k: bigint, n: number, form: Partial<numbers.Form> = {}): numbers.Candidate {
  return numbers.candidateOf(k, n, checkedForm(form));
}

/** index·2^index + 1. It takes no form, so that it can be given to `map`. */
export function cullenCandidate(index: number): numbers.Candidate {
  return numbers.cullenCandidate(index);
}
