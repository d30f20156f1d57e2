import type { Hunt } from '@prothgrid/shared/hunts';

/** The fields that a hunt has no use for, or that only one has. The grid refuses them. */
export function omittedFor(hunt: Hunt | undefined): string[] {
  const ofSearches = ['b', 'firstPrime', 'reserveSeconds'];
  if (hunt === 'divisors') return [...ofSearches, 'proofs', 'sieveTo', 'sieveOnly'];
  return hunt === undefined ? ['bases'] : [...ofSearches, 'bases'];
}
