import { expect, it } from 'vitest';
import { describeCoveringSet, indexedForm, plainNumber, restate } from './spelling.js';

const SIXTEEN = { b: 16, c: 1 } as const;

it('restates a number in a power of its base, and leaves any other as it is', () => {
  const numbers = [{ k: '6719', n: 401 }, { k: '3', n: 2 }, { k: '3', b: 2, n: 43, c: -1 } as const];
  expect(numbers.map((number) => plainNumber(restate(number, SIXTEEN)))).toEqual([
    '13438*16^100+1',
    '3*2^2+1',
    '3*2^43-1',
  ]);
});

it('writes an index in the base that was asked for', () => {
  expect(plainNumber(indexedForm({}, 3, SIXTEEN))).toBe('3*16^3+1');
  expect(plainNumber(indexedForm({ b: 3, c: -1 }, 6, SIXTEEN))).toBe('6*3^6-1');
});

it('words a covering set that is partly or wholly algebraic', () => {
  expect([
    describeCoveringSet({ period: 2, primes: [3, 5] }),
    describeCoveringSet({ period: 2, primes: [13], algebraic: [2] }),
    describeCoveringSet({ period: 1, primes: [], algebraic: [4] }),
  ]).toEqual([
    'the covering set {3, 5} has period 2',
    'each term has a factor in {13} or is a difference of squares, with period 2',
    'each term is of the form 4x^4+1',
  ]);
});
