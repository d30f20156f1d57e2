import { expect, it } from 'vitest';
import { cutIntoGroups, type Member } from './grouping.js';

function members(sizes: readonly (readonly [n: number, length: number, padded?: boolean])[]): Member[] {
  return sizes.map(([n, length, padded = false], index) => ({
    index,
    n,
    plan: { length, padded, cost: length },
    loneShare: 0.4,
  }));
}

it('keeps each length together, in order of n', () => {
  const sizes = [1003, 1002, 1001, 1000].flatMap((n) => [[n, 64] as const, [n, 128] as const]);
  expect(cutIntoGroups(members(sizes), 4)).toEqual([
    [6, 4, 2, 0],
    [7, 5, 3, 1],
  ]);
});

it('fills a group with shorter transforms, where that saves a run', () => {
  expect(
    cutIntoGroups(
      members([
        [1000, 64],
        [1000, 64],
        [1010, 72],
        [1010, 72],
      ]),
      4,
    ),
  ).toEqual([[0, 1, 2, 3]]);
});

it('leaves alone what is far larger, and does not mix padded with weighted', () => {
  const sizes = [
    [1000, 64],
    [1000, 64],
    [1000, 64],
    [9000, 512],
    [1000, 96, true],
  ] as const;
  expect(cutIntoGroups(members(sizes), 4)).toEqual([[0, 1, 2], [3], [4]]);
});
