import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseNumber } from '../notation/index.js';
import { MAX_N, valueOf } from '../numbers/index.js';
import { cellReader, countCandidates, kSetOf, type Region } from '../regions/index.js';
import { algebraicCells, algebraicFactor, confirmsAlgebraicForm } from './algebraic.js';

describe('algebraicFactor', () => {
  it.each([
    [27n, 21, '3*2^7+1'],
    [1n, 20, '2^4+1'],
    [81n, 10, '9*2^5+3*2^3+1'],
    [3n ** 37n, 37, '3*2^1+1'],
    [1n, 99_999_989, '2^1+1'],
    [(10n ** 30n + 1n) ** 5n, MAX_N, `${10n ** 30n + 1n}*2^20000000+1`],
  ])('splits %s*2^%i+1', (k, n, expression) => {
    expect(algebraicFactor({ k, n })?.expression).toBe(expression);
  });

  it('gives only proper factors, and so spares 5 = 4·1⁴ + 1 and the Fermat primes', () => {
    const spared: number[] = [];
    for (const k of [1n, 9n, 27n, 81n, 125n, 243n, 625n, 729n, 2187n, 3n ** 12n]) {
      for (let n = 1; n <= 70; n++) {
        const found = algebraicFactor({ k, n });
        if (found === undefined) {
          if (k === 1n) spared.push(n);
          continue;
        }
        const [factor, value] = [parseNumber(found.expression).value, valueOf({ k, n })];
        expect([factor > 1n, factor < value, value % factor]).toEqual([true, true, 0n]);
      }
    }
    expect(spared).toEqual([1, 2, 4, 8, 16, 32, 64]);
  });

  it.each([
    [9n, 6],
    [27n, 4],
    [81n, 4],
    [2_097_151n ** 3n + 2n, 3],
  ])('finds none in %s*2^%i+1', (k, n) => {
    expect(algebraicFactor({ k, n })).toBeUndefined();
  });
});

it.each([
  [1n, 2, 1n, 4],
  [3n, 5, 3n, 1],
  [9n, 2, 3n, 2],
  [27n, 4, 3n, 3],
  [29n, 3, 3n, 3],
  [81n, 4, 3n, 4],
  [81n, 2, -3n, 4],
  [1n, 0, 1n, 3],
  [27n, 3, 3n, 3.5],
  [27n, 3, 3n, 2 ** 40 + 1],
])('refuses the false form of %s*2^%i+1 with root %s and exponent %d', (k, n, root, exponent) => {
  expect(confirmsAlgebraicForm({ k, n }, { root, exponent })).toBe(false);
});

it('lists just the cells of a region that have an algebraic factor', () => {
  const run = fc
    .tuple(fc.constantFrom(1n, 27n, 81n, 243n, 729n, 55_107n ** 4n, 2_097_151n ** 3n), fc.nat(6), fc.nat(60))
    .map(([power, below, above]) => ({
      from: power > 6n ? power - BigInt(below) : power,
      to: power + BigInt(above),
    }));
  const regions = fc
    .tuple(
      fc.option(fc.array(run, { minLength: 1, maxLength: 3 })),
      fc.integer({ min: 1, max: 60 }),
      fc.nat(15),
    )
    .map(([runs, nFrom, rows]): Region =>
      runs === null
        ? { family: 'cullen', nFrom, nTo: nFrom + 200 * rows }
        : { family: 'proth', ks: kSetOf(runs), nFrom, nTo: nFrom + rows },
    );
  fc.assert(
    fc.property(regions, (region) => {
      const candidateAt = cellReader(region);
      const cells = Array.from({ length: Number(countCandidates(region)) }, (_, cell) => cell);
      expect(new Set(algebraicCells(region))).toEqual(
        new Set(cells.filter((cell) => algebraicFactor(candidateAt(cell)))),
      );
    }),
    { seed: 1, numRuns: 50 },
  );
});
