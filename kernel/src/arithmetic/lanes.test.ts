import { bigintArithmetic, type LaneRing, modulusOf } from '@prothgrid/shared/ring';
import { describe, expect, it } from 'vitest';
import { planOf, recipeFor, shortRecipeFor } from './native.js';
import {
  addonKernels,
  cycled,
  laneLimits,
  nativeKernels,
  randomResidue,
  squareRaw,
} from './testing/kernels.js';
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
  [1201n, -1],
  [2n ** 32n + 15n, -1],
] as const;

const kernels = nativeKernels();

it.skipIf(addonKernels().length === 0 || process.env['PROTHGRID_ADDONS'] !== undefined)(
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
      ({ length }) =>
        FULL || length <= 1024 || (k === 1201n && c === 1 && length % 8192 === 0 && length <= 32_768),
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

  it('squares with a sample of the round-off at the largest n of each length, as it does with all', () => {
    const limits = laneLimits(kernel, 1201n, 1).filter(({ length }) => FULL || length <= 4096);
    for (const { form } of limits) {
      const forms = Array.from({ length: kernel.lanes }, (_, lane) => ({ ...form, n: form.n - lane }));
      const ring = new TransformRing(recipeFor(kernel, false, forms));
      const x = ring.load(forms.map((each) => randomResidue(each, 'sampled')));
      const counts = forms.map((_, lane) => 3 + (lane % 2));
      const same = ring.equals(ring.rounding.squareSampled(x, counts), ring.square(x, counts));
      expect([...same, ring.rounding.overruns() === 0], `n = ${form.n}`).not.toContain(false);
    }
  });

  it('does not trust a product in which one word is far larger than the rest', () => {
    const [words, bits] = [1024, 21];
    const form = { k: 1n, n: words * bits, c: 1 } as const;
    const signs = randomResidue(form, 'mirror');
    let value = 0n;
    for (let word = 0; word < words; word++) {
      // Each digit meets its mirror image in the same word of the square.
      const isNegative =
        word % (words - 1) !== 0 && ((signs >> BigInt(Math.min(word, words - 1 - word))) & 1n) === 1n;
      value = (value << BigInt(bits)) + (isNegative ? -1n : 1n) * (2n ** BigInt(bits - 1) - 1n);
    }
    for (const recipe of [recipeFor(kernel, false, [form]), shortRecipeFor(kernel, form)]) {
      if (recipe.short && kernel.lanes < 4) continue;
      expect(planOf(recipe)?.length).toBe(words);
      expect(squareRaw(recipe, [value], 1).roundOff).toBeGreaterThan(ROUND_OFF_LIMIT);
    }
  });

  it('squares digits in a pattern, whose products add up where random ones cancel', () => {
    let failures = 0;
    for (const [k, c] of FAMILIES) {
      const limits = laneLimits(kernel, k, c);
      for (const { form } of FULL ? limits : limits.filter(({ length }) => length >= 1024).slice(0, 1)) {
        const modulus = modulusOf(form);
        const oracle = bigintArithmetic.ring(modulus);
        const ring = new TransformRing(recipeFor(kernel, false, [form]));
        for (const divisor of form.n < 100_000 ? [3n, 5n, 7n, 2n ** 19n - 1n] : [3n]) {
          const value = (((1n << BigInt(form.n)) / divisor) * k) % modulus;
          const [square] = ring.store(ring.square(ring.load([value]), 1));
          expect(square === oracle.store(oracle.square(oracle.load(value), 1)), `n = ${form.n}`).toBe(true);
        }
        failures += ring.rounding.overruns();
      }
    }
    expect(failures).toBeGreaterThan(0);
  });
});
