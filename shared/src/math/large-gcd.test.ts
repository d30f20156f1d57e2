import fc from 'fast-check';
import { expect, it } from 'vitest';
import { gcd } from './integers.js';
import { largeGcd } from './large-gcd.js';

it("agrees with Euclid's algorithm, whatever the sizes and the common factor", () => {
  const number = fc
    .tuple(fc.integer({ min: 0, max: 6000 }), fc.bigInt(1n, 1n << 64n))
    .map(([bits, seed]) => (seed + 2n) ** BigInt(bits) % (1n << BigInt(bits)));
  fc.assert(
    fc.property(number, number, number, (x, y, common) => {
      const [a, b] = x >= y ? [x * common, y * common] : [y * common, x * common];
      expect(largeGcd(a, b)).toBe(gcd(a, b));
    }),
    { seed: 1, numRuns: 60 },
  );
});

it('knows that gcd(3^a − 1, 3^b − 1) = 3^gcd(a, b) − 1', () => {
  expect(largeGcd(3n ** 30_030n - 1n, 3n ** 29_029n - 1n)).toBe(3n ** 1001n - 1n);
});
