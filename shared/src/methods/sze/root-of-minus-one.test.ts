import { describe, expect, it } from 'vitest';
import { bigintRing } from '../../ring/index.js';
import { integers, isSmallPrime } from '../testing/oracles.js';
import { rootOfMinusOne } from './root-of-minus-one.js';

describe('Algorithm 2.2', () => {
  it('gives √−1 modulo every prime ≡ 1 (mod 4), and modulo a composite gives that or halts', () => {
    const wrong = integers(1, 5000)
      .map((quarter) => 4n * quarter + 1n)
      .filter((value) => {
        const root = rootOfMinusOne(bigintRing(value));
        return typeof root === 'bigint' ? (root * root + 1n) % value !== 0n : isSmallPrime(value);
      });
    expect(wrong).toEqual([]);
  });

  it('halts with a factor at a stray root of 1, and with a witness where Fermat’s test fails', () => {
    expect(rootOfMinusOne(bigintRing(561n))).toMatchObject({ factor: 33n });
    expect(rootOfMinusOne(bigintRing(49n))).toMatchObject({ witness: 2n });
  });

  it('may succeed modulo a composite', () => {
    expect(rootOfMinusOne(bigintRing(2n ** 32n + 1n))).toBe(2n ** 16n);
  });

  it('stops at the first value that serves, however large k is', () => {
    const prime = 2n ** 255n - 19n;
    const root = rootOfMinusOne(bigintRing(prime)) as bigint;
    expect((root * root) % prime).toBe(prime - 1n);
  });
});
