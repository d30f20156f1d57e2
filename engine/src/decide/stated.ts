import { parseNumber } from '@prothgrid/shared/notation';
import { type Candidate, candidateOf, hasProthForm, valueOf } from '@prothgrid/shared/numbers';
import type { Question } from './answer.js';

/** In a reading, which is well formed, and has a named number in brackets. */
const GENERALIZED_FERMAT = /^\(?(\d+)\^(?:(\d+)|\(?2\^(\d+)\)?)\+1\)?$/;
/** The kernel computes in any base below this. */
const KERNEL_BASES = 2 ** 32;

/** b^n + 1 for a base that no grid takes, as most generalized Fermat numbers under search have. */
function inLargeBase(reading: string): Candidate | undefined {
  const [, base, plain, twos] = GENERALIZED_FERMAT.exec(reading) ?? [];
  const [b, n] = [Number(base), plain === undefined ? 2 ** Number(twos) : Number(plain)];
  return b >= 2 && b < KERNEL_BASES && n > 1 ? candidateOf(1n, n, { b, c: 1 }) : undefined;
}

/** A question's number, and that as k·b^n ± 1 if it was given so, in a form other than k·2^n + 1. */
export function numberOf({ text, candidate }: Question): { value: bigint; stated: Candidate | undefined } {
  const parsed =
    candidate === undefined
      ? parseNumber(text)
      : { value: valueOf(candidate), otherForm: candidate, reading: text };
  const form = parsed.otherForm ?? inLargeBase(parsed.reading);
  return { value: parsed.value, stated: form === undefined || hasProthForm(form) ? undefined : form };
}
