import { SMALL_SIEVE_LIMIT } from '@prothgrid/shared/regions';
import { expect, it } from 'vitest';
import { cutList, targetOfList } from './hunt-plan.js';

it.each([
  [10n ** 13n + 1n, 0n, SMALL_SIEVE_LIMIT],
  [10n ** 13n + 1n, 10n ** 9n, 10n ** 9n],
  [30_001n, 0n, 100n],
  [30_001n, 1000n, 1000n],
])('sieves the first list of k up to %s, when told %s, to %s', (kTo, sieveTo, target) => {
  const { head } = cutList({ kFrom: 1n, kTo, nFrom: 300, nTo: 300 });
  expect(targetOfList('twins', head, { sieveTo }, 1)).toBe(target);
});
