import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { gp, hasGp, integers, isSmallPrime } from '../methods/testing/oracles.js';
import { strongTest } from '../powers/index.js';
import { bigintRing } from '../ring/index.js';
import * as math from './index.js';

fc.configureGlobal({ seed: 1878, numRuns: 200 });
const positive = fc.bigInt(1n, 2n ** 300n);
const signed = fc.bigInt(-(2n ** 300n), 2n ** 300n);

describe('integers', () => {
  it('counts bits', () => {
    expect([0n, 1n, -1n, 15n, 16n, -(2n ** 64n)].map(math.bitLength)).toEqual([0, 1, 1, 4, 5, 65]);
    fc.assert(fc.property(positive, (x) => math.bitLength(x) === x.toString(2).length));
  });

  it('splits off twos, and powers of any base', () => {
    fc.assert(
      fc.property(positive, fc.integer({ min: 0, max: 200 }), (x, twos) => {
        expect(math.splitTwos((2n * x - 1n) << BigInt(twos))).toEqual({ odd: 2n * x - 1n, twos });
        for (const base of [2n, 3n, 10n]) {
          const power = base ** BigInt(twos);
          expect(math.powerDividing(base, (base * x + 1n) * power)).toBe(power);
        }
      }),
    );
  });

  it('takes square roots exactly on both sides of a square', () => {
    const roots = [1n, 2n ** 26n - 1n, 2n ** 26n, 2n ** 26n + 1n, 3n ** 5000n, ...fc.sample(positive)];
    for (const root of roots) {
      const square = root * root;
      expect([square - 1n, square, square + 2n * root].map(math.isqrt)).toEqual([root - 1n, root, root]);
    }
  });

  it('inverts units and nothing else', () => {
    fc.assert(
      fc.property(signed, fc.bigInt(2n, 2n ** 200n), (x, modulus) => {
        const inverse = math.modInverse(x, modulus);
        if (math.gcd(x, modulus) !== 1n) return inverse === undefined;
        return inverse !== undefined && inverse < modulus && math.mod(inverse * x, modulus) === 1n;
      }),
    );
  });

  it('takes small powers in doubles as BigInt does', () => {
    const moduli = fc.integer({ min: 1, max: 2 ** 26 });
    fc.assert(
      fc.property(fc.nat(), fc.nat(), moduli, (base, exponent, modulus) => {
        const expected = math.modPow(BigInt(base), BigInt(exponent), BigInt(modulus));
        return math.smallModPow(base, exponent, modulus) === Number(expected);
      }),
    );
  });

  it('takes logarithms past the range of a double', () => {
    expect(math.naturalLog(1000n)).toBeCloseTo(Math.log(1000), 12);
    expect(math.naturalLog(3n ** 5000n)).toBeCloseTo(5000 * Math.log(3), 8);
  });

  it('gives the Jacobi symbol of Domingues’s example', () => {
    expect(math.jacobi(773n, 1373n)).toBe(1);
  });

  it.skipIf(!hasGp)('agrees with PARI/GP on symbols, powers, divisors and multiples', () => {
    const cases = fc
      .sample(fc.tuple(signed, positive, positive))
      .map(([a, e, half]) => [a, e, 2n * half - 1n] as const);
    const script = cases.map(
      ([a, e, n]) => `print([kronecker(${a},${n}),lift(Mod(${a},${n})^${e}),gcd(${a},${n}),lcm(${e},${n})])`,
    );
    const ours = cases.map(([a, e, n]) => [
      math.jacobi(a, n),
      math.modPow(a, e, n),
      math.gcd(a, n),
      math.lcm(e, n),
    ]);
    expect(ours.map((row) => `[${row.join(', ')}]`)).toEqual(gp(script.join('\n')));
  });
});

describe('orders', () => {
  it.skipIf(!hasGp)('agree with PARI/GP', () => {
    const ours = integers(2, 110)
      .map(Number)
      .map(
        (x) =>
          `${math.totient(x)} ${math.multiplicativeOrder(10n, x) ?? 0} [${math.cyclotomicPolynomial(x).join(', ')}]`,
      );
    const script =
      'for(x=2,109,print(eulerphi(x)," ",if(gcd(x,10)==1,znorder(Mod(10,x)),0)," ",Vec(polcyclo(x))))';
    expect(ours).toEqual(gp(script));
  });
});

describe('primes', () => {
  it('are listed alike at once and one by one', () => {
    const expected = integers(0, 5004).filter(isSmallPrime).map(Number);
    expect(math.primesUpTo(5003)).toEqual(expected);
    expect([...math.eachPrime(5003)]).toEqual(expected);
    expect([...math.eachPrime(1)]).toEqual([]);
    expect([...math.eachPrime(10 ** 6)]).toHaveLength(78498);
  });

  it.each([
    [23n * 89n, 1],
    [829n * 1657n, 2],
    [2251n * 11251n, 3],
    [151n * 751n * 28351n, 4],
    [6763n * 10627n * 29947n, 5],
    [1303n * 16927n * 157543n, 6],
    [10670053n * 32010157n, 7],
    [149491n * 747451n * 34233211n, 9],
    [399165290221n * 798330580441n, 12],
    [1287836182261n * 2575672364521n, 13],
  ])('trusts fixed bases only below the pseudoprime %s', (pseudoprime, count) => {
    const passes = (base: bigint): boolean => strongTest(bigintRing(pseudoprime), base).passes;
    expect(math.decisiveBases(pseudoprime - 1n)?.filter(passes)).toHaveLength(count);
    expect(math.decisiveBases(pseudoprime)?.every(passes)).not.toBe(true);
  });
});

describe('random integers', () => {
  it('follow the reference sequence of SplitMix64', () => {
    const random = math.seededRandom(0n);
    expect([random(2n ** 64n), random(2n ** 64n)]).toEqual([0xe220a8397b1dcdafn, 0x6e789e6aa1b965f4n]);
  });

  it.each([math.seededRandom(5n), math.systemRandom])('cover their whole range and no more', (random) => {
    const draws = (bound: bigint): bigint[] => Array.from({ length: 400 }, () => random(bound));
    expect(new Set(draws(1n))).toEqual(new Set([0n]));
    expect(new Set(draws(5n))).toEqual(new Set(integers(0, 5)));
    expect(new Set(draws(3n << 200n).map((x) => x >> 200n))).toEqual(new Set(integers(0, 3)));
  });
});
