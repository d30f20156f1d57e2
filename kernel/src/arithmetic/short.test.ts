import { bigintArithmetic, type Modulus, type LaneRing, modulusOf } from '@prothgrid/shared/ring';
import { describe, expect, it } from 'vitest';
import { planOf, shortRecipeFor } from './native.js';
import { nativeKernels, randomResidue, shortLimits, squareRaw } from './testing/kernels.js';
import { ROUND_OFF_LIMIT, TransformRing } from './transform-ring.js';

/** PROTHGRID_LONG_TESTS=1 takes every length. */
const LONGEST = process.env['PROTHGRID_LONG_TESTS'] === '1' ? Infinity : 1024;
const FAMILIES = [
  [1n, 1],
  [3n, 1],
  [1201n, 1],
  [1_000_003n, 1],
  [2n ** 22n - 3n, 1],
  [1201n, -1],
] as const;

/** Every operation of a ring. */
function resultsOf(ring: LaneRing, a: bigint, b: bigint): bigint[] {
  const [x, y] = [ring.load([a]), ring.load([b])];
  return [
    ring.multiply(ring.add(x, y), ring.subtract(x, y)),
    ring.square(x, 2),
    ring.rounding?.squareSampled(y, 3) ?? ring.square(y, 3),
    ring.power(ring.load([255n]), [2n ** 14n - 1n]),
  ].flatMap((result) => ring.store(result));
}

function agrees(ring: LaneRing, form: Modulus, a: bigint, b = randomResidue(form, 'b')): boolean {
  const expected = resultsOf(bigintArithmetic.lanes([form]), a, b);
  return resultsOf(ring, a, b).every((value, at) => value === expected[at]);
}

it('serves just the kernels with four lanes or more', () => {
  for (const kernel of nativeKernels()) {
    const plan = planOf(shortRecipeFor(kernel, { k: 1201n, n: 5000, c: 1 }));
    expect(plan !== undefined, kernel.name).toBe(kernel.lanes >= 4);
  }
});

describe.each(nativeKernels().filter(({ lanes }) => lanes >= 4))('the short transform on $name', (kernel) => {
  it.each(FAMILIES)(
    'agrees with BigInt at both ends of each length, with no second try, for k = %s, c = %i',
    (k, c) => {
      const limits = shortLimits(kernel, k, c).filter(({ length }) => length <= LONGEST);
      expect(limits.length).toBeGreaterThan(5);
      for (const form of limits.flatMap((limit) => [limit.form, { ...limit.form, n: limit.form.n + 1 }])) {
        const recipe = shortRecipeFor(kernel, form);
        if (planOf(recipe) === undefined) continue;
        const ring = new TransformRing(recipe);
        expect(agrees(ring, form, randomResidue(form, 'a')), `n = ${form.n}`).toBe(true);
        expect(ring.rounding.overruns(), `n = ${form.n}`).toBe(0);
      }
    },
  );

  it('squares digits in a pattern at the largest n of each length', () => {
    let overruns = 0;
    for (const k of [3n, 1_000_003n]) {
      for (const { form } of shortLimits(kernel, k).filter(({ length }) => length <= LONGEST)) {
        const modulus = modulusOf(form);
        const ring = new TransformRing(shortRecipeFor(kernel, form));
        const patterns = [3n, 5n, 7n].map((divisor) => (((1n << BigInt(form.n)) / divisor) * k) % modulus);
        for (const value of [...patterns, modulus - 1n, 1n << BigInt(form.n)]) {
          const [square] = ring.store(ring.square(ring.load([value]), 1));
          expect(square === (value * value) % modulus, `n = ${form.n}`).toBe(true);
        }
        overruns += ring.rounding.overruns();
      }
    }
    expect(overruns).toBeGreaterThan(0);
  });

  it.skipIf(kernel.name === 'portable8').each([
    [77n, 300],
    [1201n, 888],
    [1201n, 1850],
    [1_000_003n, 1531],
    [1_000_003n, 3150],
  ])(
    'keeps its digits small through a long run, where few rounds of carries barely serve: %s*2^%i+1',
    (k, n) => {
      const form = { k, n, c: 1 } as const;
      const recipe = shortRecipeFor(kernel, form);
      const roundOff = planOf(recipe) && squareRaw(recipe, [randomResidue(form, 'long')], 100_000).roundOff;
      expect(roundOff ?? 0).toBeLessThan(ROUND_OFF_LIMIT);
    },
  );

  it('sees a transform that is too short, and takes a longer one', () => {
    const form = { k: 3n, n: 11_500, c: 1 } as const;
    const value = randomResidue(form, 'short');
    const recipe = { ...shortRecipeFor(kernel, form), headroom: -1 };
    expect(squareRaw(recipe, [value], 3).roundOff).toBeGreaterThan(ROUND_OFF_LIMIT);
    expect(agrees(new TransformRing(recipe), form, value)).toBe(true);
  });

  it('refuses the forms that weights do not serve', () => {
    for (const form of [
      { k: 3n, n: 500, c: -1, b: 2 ** 20 - 3 } as const,
      { k: 2n ** 22n + 1n, n: 5000, c: 1 } as const,
    ]) {
      expect(kernel.native.planShort(kernel.name, form, 0)).toBeUndefined();
      expect(() => kernel.native.openShort(kernel.name, form, 0)).toThrow(TypeError);
    }
  });
});
