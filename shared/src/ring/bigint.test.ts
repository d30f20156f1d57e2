import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { mod, modPow } from '../math/index.js';
import { bigintArithmetic, bigintRing, specialModulusOf, modulusOf, type Modulus } from './index.js';

fc.configureGlobal({ seed: 1994, numRuns: 150 });
const forms = fc.record<Modulus>({
  k: fc.bigInt(0n, 2n ** 62n - 1n).map((half) => 2n * half + 1n),
  n: fc.integer({ min: 2, max: 900 }),
  c: fc.constantFrom(1, -1),
});
const values = fc.bigInt(-(2n ** 1100n), 2n ** 1100n);

describe('specialModulusOf', () => {
  it('undoes modulusOf', () => {
    const sample = fc.sample(forms);
    expect(sample.map(modulusOf).map(specialModulusOf)).toEqual(sample);
  });

  it('finds no form for an even number, for 1, or where k has 64 bits', () => {
    expect([1n, 2n, 96n, ((2n ** 63n + 1n) << 70n) + 1n].map(specialModulusOf)).toEqual(
      Array(4).fill(undefined),
    );
  });
});

describe('the BigInt ring', () => {
  it('agrees with plain division, whether or not it reduces by shifts', () => {
    const moduli = fc.oneof(forms.map(modulusOf), fc.bigInt(2n, 2n ** 900n));
    fc.assert(
      fc.property(moduli, values, values, fc.bigInt(0n, 2n ** 70n), (modulus, a, b, exponent) => {
        const ring = bigintRing(modulus);
        const [x, y] = [ring.load(a), ring.load(b)];
        const results = [
          ring.add(x, y),
          ring.subtract(x, y),
          ring.multiply(x, y),
          ring.square(x, 2),
          ring.square(x, 0),
        ];
        expect(results.map((z) => ring.store(z))).toEqual(
          [a + b, a - b, a * b, a ** 4n, a].map((z) => mod(z, modulus)),
        );
        expect(ring.store(ring.power(x, exponent))).toBe(modPow(a, exponent, modulus));
        expect([ring.equals(x, ring.load(a + modulus)), ring.equals(x, ring.load(a + 1n))]).toEqual([
          true,
          false,
        ]);
      }),
    );
  });

  it.each([1, -1] as const)('reduces the greatest product, with c = %i', (c) => {
    const ring = bigintRing(modulusOf({ k: 1201n, n: 600, c }));
    expect(ring.store(ring.square(ring.load(-1n), 1))).toBe(1n);
  });
});

describe('BigInt lanes', () => {
  const batch: Modulus[] = [
    { k: 3n, n: 5, c: 1 },
    { k: 1n, n: 7, c: -1 },
  ];
  const lanes = bigintArithmetic.lanes(batch);

  it('keep a modulus, a count and an exponent for each lane', () => {
    const [x, y] = [lanes.load([10n, -1n]), lanes.load([90n, 126n])];
    expect(lanes.store(lanes.add(x, y))).toEqual([3n, 125n]);
    expect(lanes.store(lanes.subtract(x, y))).toEqual([17n, 0n]);
    expect(lanes.store(lanes.multiply(x, y))).toEqual([27n, 1n]);
    expect(lanes.store(lanes.square(x, 1))).toEqual([3n, 1n]);
    expect(lanes.store(lanes.square(x, [2, 0]))).toEqual([9n, 126n]);
    expect(lanes.store(lanes.power(x, [0n, 3n]))).toEqual([1n, 126n]);
    expect(lanes.equals(x, y)).toEqual([false, true]);
  });

  it('refuse too few values, and put each form in one group', () => {
    expect(() => lanes.load([1n])).toThrow('for each lane');
    expect(bigintArithmetic.group(batch).flat()).toEqual([0, 1]);
  });
});
