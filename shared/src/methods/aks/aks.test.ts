import { describe, expect, it } from 'vitest';
import { bitLength } from '../../math/index.js';
import { bigintArithmetic } from '../../ring/index.js';
import { decided, disagreements, stepsOf } from '../testing/deciding.js';
import { integers, LONG } from '../testing/oracles.js';
import { aksDegree } from './aks.js';
import { perfectPower } from './perfect-power.js';
import { PackedPolynomials } from './polynomials.js';

describe('perfectPower', () => {
  it('finds exactly the powers below 5000', () => {
    const powers = new Set(
      integers(2, 71).flatMap((root) => integers(2, 13).map((exponent) => root ** exponent)),
    );
    const values = integers(2, 5000);
    expect(values.filter((value) => perfectPower(value))).toEqual(
      values.filter((value) => powers.has(value)),
    );
  });

  it('finds a large one, and not its neighbour', () => {
    expect(perfectPower(1000003n ** 7n)).toEqual({ root: 1000003n, exponent: 7 });
    expect(perfectPower(1000003n ** 7n + 1n)).toBeUndefined();
  });
});

describe('packed polynomials', () => {
  it.each([
    [15n, 7, 6n],
    [255n, 16, 15n],
    [1000001n, 31, 30n],
    [2n ** 40n - 1n, 32, 31n],
  ])('take powers modulo %s and x^%i − 1 as one product after another does', (modulus, r, a) => {
    let expected = Array.from({ length: r }, (_, i): bigint => (i === 0 ? 1n : 0n));
    for (let step = 0; step < 255; step++)
      expected = expected.map((c, i, all) => (a * c + all.at(i - 1)!) % modulus);
    const polynomials = new PackedPolynomials(modulus, r, bigintArithmetic);
    const width = bitLength(polynomials.binomial(1, 0n)) - 1;
    const packed = polynomials.powerOfLinear(a, 255n);
    expect(expected.map((_, i) => BigInt.asUintN(width, packed >> BigInt(i * width)))).toEqual(expected);
  });
});

describe('AKS', () => {
  it('takes the least r of great enough order', () => {
    expect(aksDegree(31n)).toBe(29);
  });

  it('agrees with trial division on a sample below 10^5', () => {
    const sample = LONG
      ? [...integers(2, 2000), ...integers(99_700, 100_000)]
      : [...integers(2, 300), 7919n, 99_991n];
    expect(disagreements(sample, 'aks')).toEqual([]);
  }, 600_000);

  it('finds by its congruence a composite with no factor up to r', () => {
    expect(stepsOf(1009n * 1013n, 'aks').join('\n')).toContain('(x + 1)^N ≢');
    expect(decided(1009n ** 2n, 'aks').factor).toBe(1009n);
  });
});
