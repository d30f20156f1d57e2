import { describe, expect, it } from 'vitest';
import { primesUpTo } from '../math/index.js';
import { decided } from './testing/deciding.js';
import { integers } from './testing/oracles.js';
import { leastFactor, trialBound } from './trial-division.js';

describe('leastFactor', () => {
  const primes = primesUpTo(5000).map(BigInt);

  it.each([
    ['k·2^n + 1', (j: bigint) => (j << 200n) + 1n],
    ['k·2^n − 1', (j: bigint) => (j << 200n) - 1n],
    ['any other number', (j: bigint) => 3n ** 200n + j],
    ['a number at the edge of a double', (j: bigint) => 2n ** 53n - 150n + j],
  ])('agrees with long division on %s', (_, valueAt) => {
    const values = integers(1, 300).map(valueAt);
    expect(values.map((value) => leastFactor(value, 5000))).toEqual(
      values.map((value) => primes.find((p) => value % p === 0n)),
    );
  });
});

describe('trial division', () => {
  it('goes deeper before a longer test', () => {
    expect([100n, 99_998n, 3_000_000n].map((n) => trialBound((3n << n) + 1n))).toEqual([
      1000,
      2_500_000,
      2 ** 24,
    ]);
  });

  it('reaches the square root itself, and past its limit still finds a small factor', () => {
    expect(decided(1000003n ** 2n, 'trial-division').factor).toBe(1000003n);
    expect(decided(997n * (2n ** 127n - 1n), 'trial-division').factor).toBe(997n);
  });
});
