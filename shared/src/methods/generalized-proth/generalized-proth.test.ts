import { describe, expect, it } from 'vitest';
import { modPow, seededRandom } from '../../math/index.js';
import { decided, stepsOf } from '../testing/deciding.js';
import { gp, hasGp, integers, LONG } from '../testing/oracles.js';
import { leastFactor } from '../trial-division.js';
import { normOf, primitiveSymbol } from './symbol.js';

const METHOD = 'generalized-proth';

/** The least root of unity modulo m^s, in size, that is ≡ g (mod m). */
function omegaOf(g: bigint, m: bigint, s: bigint): bigint {
  const root = modPow(g, m ** (s - 1n), m ** s);
  return 2n * root < m ** s ? root : root - m ** s;
}

function msOf(value: bigint): number[] {
  const { proof } = decided(value, METHOD).certificate!;
  return proof.kind === METHOD ? proof.parts.map(({ m }) => m) : [];
}

/** The first probable prime among start, start + step, … */
function firstPrime(start: bigint, step: bigint): bigint {
  let value = start;
  while (decided(value, 'bpsw').verdict === 'composite') value += step;
  return value;
}

describe('the power-residue symbol', () => {
  it('is primitive only where N is no m-th power modulo the norm', () => {
    // 3 + ζ has norm 7 and lies in (7, ζ − 4). The cubes modulo 7 are ±1.
    expect(normOf(3, [3n, 1n])).toBe(7n);
    const indices = integers(7, 14).map((value) => primitiveSymbol(value, 3, [3n, 1n])?.index);
    expect(indices).toEqual([undefined, undefined, 1, 2, 2, 1, undefined]);
  });
});

describe('the generalized Proth test', () => {
  const count = LONG ? 1000 : 60;

  it.skipIf(!hasGp).each([3n, 5n, 7n])(
    `agrees with PARI/GP on ${count} numbers A·%s^s + ω, for every ω`,
    (m) => {
      const random = seededRandom(m);
      const values = integers(0, count).map((index) => {
        const s = 6n + random(14n);
        let value = (1n + random(m ** s / 2n)) * m ** s + omegaOf(1n + (index % (m - 1n)), m, s);
        // A small factor would settle it before the congruence is tried.
        while (leastFactor(value, 31)) value += m ** s;
        // Random numbers are seldom prime, and it is the primes that put the symbol to the test.
        return index % 5n < 2n ? firstPrime(value, m ** s) : value;
      });
      const expected = gp(
        values.map((value) => `print(if(isprime(${value}),"prime","composite"))`).join('\n'),
      );
      const decisions = values.map((value) => decided(value, METHOD));
      expect(decisions.map(({ verdict }) => verdict)).toEqual(expected);
      const provedByM = decisions.filter(({ certificate }) =>
        JSON.stringify(certificate).includes(`"parts":[{"m":${m},`),
      );
      expect(new Set(provedByM.map(({ value }) => value % m)).size).toBe(Number(m) - 1);
      expect(provedByM.length).toBeGreaterThan(count / 3);
    },
    600_000,
  );

  it.each([
    [11n, 3n],
    [13n, 2n],
    [31n, 2n],
  ])('proves a prime with m = %s and ω ≡ %s', (m, g) => {
    expect(msOf(firstPrime(omegaOf(g, m, 5n) + 1000n * m ** 5n, m ** 5n))).toEqual([Number(m)]);
  });

  it('is Proth’s test for m = 2', () => {
    expect(msOf(3n * 2n ** 189n + 1n)).toEqual([2]);
  });

  it('joins several m by Theorem 3', () => {
    const modulus = 3n ** 20n * 5n ** 13n;
    const prime = firstPrime(10n ** 16n * modulus - 1n, 7n * modulus);
    expect(msOf(prime).toSorted((a, b) => a - b)).toEqual([3, 5]);
    expect(msOf(firstPrime(7n ** 20n * 6n ** 30n + 1n, 6n ** 30n)).length).toBeGreaterThan(1);
  });

  it('finds the factor that the side condition is there for', () => {
    // 443 is a root of −1 modulo 5^4.
    const value = 443n * 443n;
    expect(decided(value, METHOD)).toMatchObject({ verdict: 'composite', factor: 443n });
    expect(stepsOf(value, METHOD)).toContain('Side condition: 443 divides N.');
  });

  it('ends on an m-th power, which has no non-residue', () => {
    expect(decided((2n ** 127n - 1n) ** 2n, METHOD).verdict).toBe('composite');
  });

  it('refuses a number of no such form', () => {
    expect(() => decided(10n ** 40n + 121n, METHOD)).toThrow(
      /does not apply: it needs A·m\^s\+ω .* Use auto/,
    );
  });
});
