import { restate } from '@prothgrid/shared/api';
import type { CandidateJson, FormJson } from '@prothgrid/shared/numbers';
import { createContext, use } from 'react';

/** The form in which a page speaks. A search in base 16 shows its primes in base 16, though they are kept in base 2. */
export const SpokenForm = createContext<FormJson>({});

export function useRestated(number: CandidateJson): CandidateJson {
  return restate(number, use(SpokenForm));
}
