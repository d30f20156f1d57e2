import { expect, it } from 'vitest';
import { primesUpTo } from '../math/index.js';
import { cullenIndexByLegendre, cullenIndicesDivisibleBy } from './cullen.js';

const divides = (p: number, n: number): boolean => ((BigInt(n) << BigInt(n)) + 1n) % BigInt(p) === 0n;

it('gives every index that a prime divides, once', () => {
  const indices = Array.from({ length: 1500 }, (_, at) => 37 + at);
  for (const p of primesUpTo(200).slice(1)) {
    const found = [...cullenIndicesDivisibleBy(p, 37, 1536)].sort((a, b) => a - b);
    expect(found).toEqual(indices.filter((n) => divides(p, n)));
  }
});

it('gives an index by the Legendre symbol of 2', () => {
  for (const p of primesUpTo(3000).slice(1)) expect(divides(p, cullenIndexByLegendre(p))).toBe(true);
});
