// The single-number transform in bases other than 2. The full form takes every length up to 2^20 bits:
// PROTHGRID_LONG_TESTS=1 npx vitest run kernel/src/arithmetic/single-bases.test.ts
import { mod } from '@prothgrid/shared/math';
import { type Modulus, modulusOf } from '@prothgrid/shared/ring';
import { describe, expect, it } from 'vitest';
import { type Kernel, planOf, type Recipe, recipeFor } from './native.js';
import { nativeKernels, randomResidue, squareRaw } from './testing/kernels.js';
import { atLimit, checkOperations, lengthOf } from './testing/single.js';
import { ROUND_OFF_LIMIT, ROUND_OFF_LIMIT_IN_BASE, TransformRing } from './transform-ring.js';

const LONG = process.env['PROTHGRID_LONG_TESTS'] === '1';
const LEAST_BITS = 12_000;
const MOST_BITS = LONG ? 2 ** 20 : 24_000;
/** With period 12 in base 4999, WebAssembly gets two words wrong at a round-off of 0.39. */
const PERIODS = LONG ? Array.from({ length: 30 }, (_, index) => index + 1) : [1, 12];

const FAMILIES = [
  { k: 2n, b: 3, c: 1, what: 'weighted' },
  { k: 1202n, b: 5, c: -1, what: 'cyclic' },
  { k: 1201n, b: 10, c: 1, what: 'in an even base' },
  { k: 2n, b: 383, c: -1, what: 'with very unequal weights' },
  { k: 5n, b: 4999, c: 1, what: 'with words of no digits' },
  { k: 2n ** 25n, b: 383, c: -1, what: 'padded' },
  { k: 2n ** 62n + 2n, b: 5, c: 1, what: 'padded, with k in pieces' },
] as const;

const formOf = ({ k, b, c }: (typeof FAMILIES)[number], bits: number): Modulus => ({
  k,
  b,
  c,
  n: Math.ceil(bits / Math.log2(b)),
});

function recipeOf(kernel: Kernel, form: Modulus, threads = 1, headroom = 0): Recipe {
  return { ...recipeFor(kernel, true, [form]), threads, headroom };
}

/** Squares twice with no second try, watched and sampled, and gives the round-off. */
function checkSquares(recipe: Recipe, form: Modulus): number {
  const modulus = modulusOf(form);
  const x = randomResidue(form, 'bases');
  const expected = (x ** 2n % modulus) ** 2n % modulus;
  const errors = (['square', 'squareSampled'] as const).map((operation) => {
    const { roundOff, results } = squareRaw(recipe, [x], 2, operation);
    expect(roundOff, `n = ${form.n}`).toBeLessThan(ROUND_OFF_LIMIT);
    expect(results[0] === expected, `${operation} at n = ${form.n}`).toBe(true);
    return roundOff;
  });
  return Math.max(...errors);
}

/** The transform holds x/k. Its digits repeat with this period, or with this and opposite signs, and are large. */
function patterned(form: Modulus, period: number, sign: bigint): bigint {
  const base = BigInt(form.b ?? 2) ** BigInt(period);
  return ((modulusOf(form) / (base + sign)) * ((base - 1n) / 2n) * form.k) % modulusOf(form);
}

describe.each(nativeKernels())('one number in any base on $name', (kernel) => {
  describe.each(FAMILIES)('k = $k, b = $b, c = $c: $what', (family) => {
    it('agrees with BigInt at the largest n of every length', { timeout: 900_000 }, () => {
      let worst = 0;
      for (let form = formOf(family, LEAST_BITS), turn = 0; form.n <= formOf(family, MOST_BITS).n; turn++) {
        form = atLimit(kernel, form);
        const recipe = recipeOf(kernel, form, 1 + (turn % 3));
        worst = Math.max(worst, checkSquares(recipe, form));
        // A pattern must come out right, or its round-off must say that it has not.
        const x = patterned(form, 1 + (turn % 13), turn % 2 === 0 ? 1n : -1n);
        const { roundOff, results } = squareRaw(recipe, [x], 1);
        expect(!(roundOff <= ROUND_OFF_LIMIT_IN_BASE) || results[0] === x ** 2n % modulusOf(form)).toBe(true);
        form = { ...form, n: form.n + 1 };
      }
      // Limits far below what round-off allows would waste time. Short lengths are limited by a float instead.
      expect(worst).toBeGreaterThan(LONG ? 0.12 : 0.01);
    });

    it.each([{ bits: LEAST_BITS, threads: 1 }, ...(LONG ? [{ bits: 700_000, threads: 3 }] : [])])(
      'does every operation at $bits bits',
      ({ bits, threads }) => {
        const form = atLimit(kernel, formOf(family, bits));
        const ring = new TransformRing(recipeOf(kernel, form, threads));
        checkOperations(ring, modulusOf(form));
        expect(ring.rounding.overruns()).toBe(0);
      },
    );

    it('squares regular patterns of digits', () => {
      const form = atLimit(kernel, formOf(family, LEAST_BITS));
      const ring = new TransformRing(recipeOf(kernel, form));
      for (const period of PERIODS) {
        for (const x of [patterned(form, period, 1n), patterned(form, period, -1n)]) {
          const [result] = ring.store(ring.advance(ring.load([x]), 1, 3, [1n]));
          expect(result === mod(3n * x * x, modulusOf(form)), `period ${period}`).toBe(true);
        }
      }
    });
  });

  it.runIf(LONG)('squares patterns whose error falls into a few words', () => {
    const { n: limit, ...family } = atLimit(kernel, { k: 5n, b: 1021, c: 1, n: 1200 });
    for (let n = limit - 40; n <= limit; n++) {
      const form = { ...family, n };
      const ring = new TransformRing(recipeOf(kernel, form));
      for (const period of PERIODS) {
        const x = patterned(form, period, 1n);
        const [result] = ring.store(ring.square(ring.load([x]), 1));
        expect(result === (x * x) % modulusOf(form), `n = ${n}, period ${period}`).toBe(true);
      }
    }
  });

  it('gives a generalized Fermat number one word for each digit', () => {
    const form = { k: 1n, b: 2 ** 20 - 2, n: 2048, c: 1 } as const;
    expect(lengthOf(kernel, form)).toBe(form.n);
    checkOperations(new TransformRing(recipeOf(kernel, form)), modulusOf(form));
  });

  it('takes a k at either side of a power of the base', () => {
    for (const k of [382n, 383n, 384n, 383n ** 4n - 1n, 383n ** 4n + 1n]) {
      const form = { k, b: 383, n: 2048, c: -1 } as const;
      checkSquares(recipeOf(kernel, form), form);
    }
  });

  it('reports round-off on too short a transform, and the ring recovers', () => {
    const form = { k: 1202n, b: 5, n: 43_001, c: -1 } as const;
    const x = randomResidue(form, 'short');
    const recipe = recipeOf(kernel, form, 1, -4);
    expect(squareRaw(recipe, [x], 3, 'squareSampled').roundOff).toBeGreaterThan(ROUND_OFF_LIMIT);
    const ring = new TransformRing(recipe);
    expect(ring.store(ring.square(ring.load([x]), 1))[0] === x ** 2n % modulusOf(form)).toBe(true);
  });

  it('leaves a base whose words would be mostly waste to other means', () => {
    expect(planOf(recipeOf(kernel, { k: 5n, b: 1_000_003, n: 5001, c: 1 }))).toBeUndefined();
  });
});
