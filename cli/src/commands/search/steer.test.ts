import { expect, it } from 'vitest';
import { describeOrdered } from './steer.js';

it('tells of the jobs of hunts that a recheck does again, which are no results', () => {
  const reason = 'volunteer 3; 5 jobs of hunts';
  expect(describeOrdered({ id: 2, total: 0, reason })).toBe(`Recheck 2 is ordered (${reason}).`);
  expect(describeOrdered({ id: 2, total: 1, reason })).toContain(`does 1 result again (${reason}).`);
});
