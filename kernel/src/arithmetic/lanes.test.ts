import { bigintArithmetic, type LaneRing, modulusOf } from '@prothgrid/shared/ring';
import { describe, expect, it } from 'vitest';
import { recipeFor } from './native.js';
import { cycled, laneLimits, nativeKernels, randomResidue, squareRaw } from './testing/kernels.js';
import { ROUND_OFF_LIMIT, TransformRing } from './transform-ring.js';

/** PROTHGRID_LONG_TESTS=1 takes every length; otherwise every short one, and a few of the others. */
const FULL = process.env['PROTHGRID_LONG_TESTS'] === '1';
const FAMILIES = [
  [1n, 1],
  [3n, 1],
  [1201n, 1],
  [1_000_003n, 1],
  [2n ** 32n + 15n, 1],
  [2n ** 63n - 25n, 1],
  [3n, -1],
] as const;

const kernels = nativeKernels();

it.skipIf(kernels.length === 0 || process.env['PROTHGRID_ADDONS'] !== undefined)(
  'has the eight-lane code on any processor',
  () => {
    expect(kernels.find(({ name }) => name === 'portable8')?.lanes).toBe(8);
  },
);

describe.each(kernels)('the lane transform on $name', (kernel) => {
  it.each(FAMILIES)('agrees with BigInt at the largest n of each length, for k = %s, c = %i', (k, c) => {
    const limits = laneLimits(kernel, k, c);
    expect(limits.at(-1)?.length).toBe(65_536);
    const chosen = limits.filter(
      ({ length }) => FULL || length <= 1024 || (k === 1201n && length % 8192 === 0 && length <= 32_768),
    );
    for (const { form } of chosen) {
      // Lanes take turns between two numbers, which saves the oracle most of its work.
      const pair = [form, { ...form, n: form.n - 1 }];
      const oracle = bigintArithmetic.lanes(pair);
      const [a, b] = ['a', 'b'].map((seed) =>
        pair.map((each) => randomResidue(each, `${seed}${each.n}`)),
      ) as [bigint[], bigint[]];
      const filled = <T>(values: readonly T[]): T[] => cycled(values, kernel.lanes);
      const recipe = recipeFor(kernel, false, filled(pair));
      const ring = new TransformRing(recipe);
      const { roundOff, results } = squareRaw(recipe, filled(a), 2);
      const product = ring.store(ring.multiply(ring.load(filled(a)), ring.load(filled(b))));
      const expected = [
        oracle.square(oracle.load(a), 2),
        oracle.multiply(oracle.load(a), oracle.load(b)),
      ].flatMap((x) => filled(oracle.store(x)));
      expect(roundOff, `n = ${form.n}`).toBeLessThan(ROUND_OFF_LIMIT);
      // A failed comparison of numbers this long would print pages.
      expect(
        [...results, ...product].map((value, at) => value === expected[at]),
        `n = ${form.n}`,
      ).not.toContain(false);
    }
  });

  it.each([3n, 2n ** 40n + 1n])(
    'sees a transform that is too short, and takes a longer one, for k = %s',
    (k) => {
      const forms = [{ k, n: 30_000, c: 1 } as const];
      const values = forms.map((form) => randomResidue(form, 'short'));
      const recipe = { ...recipeFor(kernel, false, forms), headroom: -2 };
      expect(squareRaw(recipe, values, 3).roundOff).toBeGreaterThan(ROUND_OFF_LIMIT);
      const [actual, expected] = [new TransformRing(recipe), bigintArithmetic.lanes(forms)].map(
        (ring: LaneRing) => {
          const x = ring.load(values);
          const powers = [ring.power(x, [77n]), ring.power(ring.load([3n]), [2n ** 20n + 1n])];
          return [ring.square(x, 3), ring.multiply(x, ring.add(x, x)), ...powers].map((y) => ring.store(y));
        },
      );
      expect(actual).toEqual(expected);
    },
  );

  it('squares digits in a pattern, whose products add up where random ones cancel', () => {
    let failures = 0;
    for (const [k, c] of FAMILIES) {
      const { form } = laneLimits(kernel, k, c).find(({ length }) => length >= 1024)!;
      const modulus = modulusOf(form);
      const recipe = recipeFor(kernel, false, [form]);
      const ring = new TransformRing(recipe);
      for (const divisor of [3n, 5n, 7n, 2n ** 19n - 1n]) {
        const value = (((1n << BigInt(form.n)) / divisor) * k) % modulus;
        if (squareRaw(recipe, [value], 1).roundOff > ROUND_OFF_LIMIT) failures++;
        expect(ring.store(ring.square(ring.load([value]), 1))).toEqual([(value * value) % modulus]);
      }
    }
    expect(failures).toBeGreaterThan(0);
  });
});
