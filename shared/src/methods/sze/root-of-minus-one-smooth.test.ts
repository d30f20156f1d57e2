import { describe, expect, it } from 'vitest';
import { bigintRing } from '../../ring/index.js';
import { isSmallPrime, prothNumbers } from '../testing/oracles.js';
import { rootOfMinusOneSmooth, smoothnessBound } from './root-of-minus-one-smooth.js';

describe('Algorithm 2.3', () => {
  it('bounds its primes by ln(N − 1)^(2n/(n−1))', () => {
    expect([5n, 97n, 65537n].map(smoothnessBound)).toEqual([3, 44, 169]);
  });

  it('gives √−1 modulo every Proth prime below 10^7, and modulo a composite gives that or halts', () => {
    const wrong = prothNumbers(1e7)
      .filter((value) => value > 3n)
      .filter((value) => {
        const root = rootOfMinusOneSmooth(bigintRing(value));
        return typeof root === 'bigint' ? (root * root + 1n) % value !== 0n : isSmallPrime(value);
      });
    expect(wrong).toEqual([]);
  });

  it('passes over a prime whose order divides 2k', () => {
    // 2 has order 58 modulo this factor of 2^29 + 1, and 29 divides its k.
    const prime = 3033169n;
    const root = rootOfMinusOneSmooth(bigintRing(prime)) as bigint;
    expect((root * root) % prime).toBe(prime - 1n);
  });
});
