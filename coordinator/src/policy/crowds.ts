import { bitsOf, type Candidate } from '@prothgrid/shared/numbers';

/** Up to this size a prime costs less to find than to tell of. */
const MOST_BITS = 1000;
const LEAST_CROWD = 256;

/** The small primes of one result, if they are so many that they are studied, stored and told of as one. */
export function crowdAmong<Found extends { readonly candidate: Candidate }>(
  primes: readonly Found[],
): Found[] {
  const small = primes.filter(({ candidate }) => bitsOf(candidate) <= MOST_BITS);
  return small.length < LEAST_CROWD ? [] : small;
}
