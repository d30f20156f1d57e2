import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { modPow } from '../math/index.js';
import { advanceIn } from './advance.js';
import { bigintRing } from './bigint.js';

describe('advanceIn', () => {
  it('gives x^(2^times) · base^exponent', () => {
    const large = fc.bigInt(2n, 2n ** 90n);
    const property = fc.property(
      large,
      large,
      fc.nat(40),
      fc.integer({ min: 1, max: 300 }),
      large,
      (modulus, x, times, base, bits) => {
        const ring = bigintRing(modulus);
        const exponent = BigInt.asUintN(times, bits);
        const expected = modPow(x, 1n << BigInt(times), modulus) * modPow(BigInt(base), exponent, modulus);
        expect(advanceIn(ring, ring.load(x), times, base, exponent)).toBe(expected % modulus);
      },
    );
    fc.assert(property, { seed: 1 });
  });

  it.each([
    [-1, 3, 0n, 'count'],
    [4, 0, 1n, 'base'],
    [4, 3, 16n, 'exponents'],
    [4, 3, -1n, 'exponents'],
  ])('refuses %i squarings with %i^%s', (times, base, exponent, cause) => {
    expect(() => advanceIn(bigintRing(101n), 2n, times, base, exponent)).toThrow(cause);
  });
});
