import { describe, expect, it } from 'vitest';
import { mod, modPow, seededRandom, splitTwos } from '../math/index.js';
import { gp, hasGp, integers } from '../methods/testing/oracles.js';
import { bigintRing } from '../ring/index.js';
import * as powers from './index.js';

const random = seededRandom(7n);

describe('raise', () => {
  it('cuts a long power into pieces, and reports a progress that only grows', () => {
    const ring = bigintRing((3n << 9000n) + 1n);
    for (const exponent of [random(1n << 4003n), 3n << 4100n, random(1n << 3900n) << 300n]) {
      const reports: number[] = [];
      expect(powers.raise(ring, 5n, exponent, (done) => reports.push(done))).toBe(ring.power(5n, exponent));
      expect(reports.length).toBeGreaterThan(1);
      expect(reports).toEqual(reports.toSorted((a, b) => a - b));
      expect(reports.at(-1)).toBeCloseTo(1);
    }
  });
});

describe('lastSquare', () => {
  it('finds the last square before 1, wherever that lies', () => {
    const ring = bigintRing(65537n);
    for (let start = 0; start < 16; start++) {
      const x = ring.square(3n, start);
      const found = powers.lastSquare(ring, x, 15, (y) => y !== 1n, powers.silent);
      expect(found).toEqual({ element: 65536n, times: 15 - start });
      expect(powers.lastSquare(ring, 3n, start, (y) => y !== 1n, powers.silent)).toEqual({
        element: x,
        times: start,
      });
    }
  });
});

describe('strongTest', () => {
  it('agrees with the definition for every base of every odd number below 200', () => {
    for (const value of integers(3, 200).filter((x) => x % 2n === 1n)) {
      const { odd, twos } = splitTwos(value - 1n);
      for (const base of integers(1, Number(value))) {
        const chain = integers(0, twos).map((i) => modPow(base, odd << i, value));
        const { passes, root } = powers.strongTest(bigintRing(value), base);
        expect(passes).toBe(chain[0] === 1n || chain.includes(value - 1n));
        expect(root).toBe(chain.find((x) => x !== 1n && x !== value - 1n && (x * x) % value === 1n));
      }
    }
  });
});

describe('cofactorPowers', () => {
  it('gives each power that leaves one prime out', () => {
    const ring = bigintRing(2n ** 89n - 1n);
    const primes = [2n, 3n, 5n, 17n, 23n, 89n, 353n];
    const order = ring.modulus - 1n;
    const found = powers.cofactorPowers((x, e) => ring.power(x, e), 7n, order, primes, powers.silent);
    expect(found).toEqual(primes.map((q) => modPow(7n, order / q, ring.modulus)));
  });
});

describe('Lucas sequences', () => {
  it('follow their recurrence', () => {
    const ring = bigintRing(1000003n);
    for (let index = 1n, term = 7n, next = 47n; index < 200n; index++) {
      expect(powers.lucasPair(ring, 7n, index)).toEqual([term, next]);
      expect(powers.lucasTerm(ring, 7n, index)).toBe(term);
      [term, next] = [next, mod(7n * next - term, ring.modulus)];
    }
  });
});

describe('Z_N[ζ]', () => {
  it.skipIf(!hasGp).each([2, 3, 5, 7, 13])('takes powers and conjugates as PARI/GP does, for m = %i', (m) => {
    const modulus = 10n ** 20n + 39n;
    const field = new powers.CyclotomicRing(bigintRing(modulus), m);
    const coefficients = integers(1, m).map(() => random(modulus));
    const ours = field.store(field.power(field.conjugate(field.load(coefficients), m - 1), 123456789n));
    const element = `Mod(subst(Polrev([${coefficients.join()}]),x,x^${m - 1})*Mod(1,${modulus}),polcyclo(${m}))`;
    expect([`[${ours.join(', ')}]`]).toEqual(gp(`print(Vecrev(liftall(${element}^123456789),${m - 1}))`));
  });

  it('finds a divisor for the side condition exactly where trying every x finds one', () => {
    for (const value of integers(100, 2000).filter((x) => x % 3n !== 0n && x % 5n !== 0n)) {
      const parts = [3, 5].map((m) => powers.cyclotomicPart(value, m)!);
      const below = Number(parts[0]!.power * parts[1]!.power);
      const divisors = integers(2, Math.min(below, Number(value))).filter(
        (x) => value % x === 0n && parts.every(({ m, power }) => x ** BigInt(m - 1) % power === 1n),
      );
      const found = powers.sideDivisor(value, parts);
      expect(found === undefined ? divisors.length === 0 : divisors.includes(found)).toBe(true);
    }
  });
});
