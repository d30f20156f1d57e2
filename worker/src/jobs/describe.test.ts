import { expect, it } from 'vitest';
import { describeJob } from './describe.js';

it.each([
  [[2], 'hunting Fermat divisors, k = 3..99, n = 120'],
  [[3, 5], 'hunting divisors of b^(2^m)+1 for b = 3, 5, k = 3..99, n = 120'],
])('says what a job of divisors with the bases %j hunts', (bases, words) => {
  const area = { kFrom: '3', kTo: '99', nFrom: 120, nTo: 120 };
  const job = { id: '', seconds: 1, memory: 1, area, blockCells: 49, depth: '100', bases };
  expect(describeJob({ ...job, kind: 'divisors' })).toBe(words);
});
