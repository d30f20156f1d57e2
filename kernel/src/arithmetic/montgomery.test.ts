// The full form takes every length up to 2^19 bits:
// PROTHGRID_LONG_TESTS=1 npx vitest run kernel/src/arithmetic/montgomery.test.ts
import { present } from '@prothgrid/shared/errors';
import { bitLength, modPow, product } from '@prothgrid/shared/math';
import { modulusOf } from '@prothgrid/shared/ring';
import { describe, expect, it } from 'vitest';
import { KernelArithmetic } from './kernel-arithmetic.js';
import { montgomeryRecipe } from './montgomery.js';
import { type Kernel, type Recipe, recipeFor } from './native.js';
import { nativeKernels } from './testing/kernels.js';
import { checkOperations } from './testing/single.js';
import { noise } from './timing.js';
import { TransformRing } from './transform-ring.js';

const LONG = process.env['PROTHGRID_LONG_TESTS'] === '1';
const LEAST_BITS = 5000;

const oddNumber = (bits: number): bigint => noise(bits, 'modulus') | (1n << BigInt(bits - 1)) | 1n;
const factorial = (n: number): bigint => product(Array.from({ length: n }, (_, index) => BigInt(index + 1)));

function recipeOf(kernel: Kernel, modulus: bigint, threads = 1): Recipe {
  return present(montgomeryRecipe(kernel, modulus, threads));
}

/** The largest n that takes the same length. */
function limitAbove(kernel: Kernel, from: number): number {
  const lengthAt = (n: number): number => present(kernel.native.planGeneral(kernel.name, n, 0)).length;
  const length = lengthAt(from);
  let n = from;
  for (let step = 2 ** Math.ceil(Math.log2(length * 16)); step >= 1; step /= 2) {
    if (lengthAt(n + step) <= length) n += step;
  }
  return n;
}

describe.each(nativeKernels())("Montgomery's reduction on $name", (kernel) => {
  it('agrees with BigInt near the largest size of every length', { timeout: 900_000 }, () => {
    for (let n = LEAST_BITS, turn = 0; n <= (LONG ? 2 ** 19 : 14_000); n++, turn++) {
      n = limitAbove(kernel, n);
      // The modulus lies some bits below n, and n is then rounded up to a prime.
      const modulus = oddNumber(n - 150);
      const ring = new TransformRing(recipeOf(kernel, modulus, 1 + (turn % 3)));
      checkOperations(ring, modulus);
      expect(ring.rounding.overruns(), `n = ${n}`).toBe(0);
    }
  });

  it.each([
    { name: 'a factorial plus one', modulus: factorial(700) + 1n },
    { name: 'a Wagstaff number, whose bits alternate', modulus: (2n ** 5807n + 1n) / 3n },
    // It has 5015 bits, so n = 5039 is tried first; and 10079 divides 2^5039 − 1.
    { name: 'a multiple of a factor of 2^n − 1', modulus: 10_079n * (2n ** 5001n + oddNumber(4990)) },
  ])('serves $name', ({ modulus }) => {
    checkOperations(new TransformRing(recipeOf(kernel, modulus)), modulus);
  });

  it('stays exact through a long run of sums, and of the largest multiplier', () => {
    const modulus = oddNumber(LEAST_BITS);
    const ring = new TransformRing(recipeOf(kernel, modulus));
    let x = ring.advance(ring.load([modulus - 2n]), 40, 255, [2n ** 40n - 1n]);
    for (let step = 0; step < 100; step++) x = ring.add(x, x, x);
    const power = modPow(2n, 2n ** 40n, modulus) * modPow(255n, 2n ** 40n - 1n, modulus);
    expect(ring.store(ring.square(x, 1))[0] === (power << 100n) ** 2n % modulus).toBe(true);
  });

  it('squares regular patterns of bits, on a longer transform where it must', () => {
    const modulus = oddNumber(limitAbove(kernel, 20_000) - 100);
    const recipe = recipeOf(kernel, modulus);
    const ring = new TransformRing(recipe);
    for (const period of [2n, 3n, 5n, 21n, 22n]) {
      // What the transform holds has bits that repeat.
      const held =
        ((1n << BigInt(bitLength(modulus) - 1)) / ((1n << period) - 1n)) * ((1n << (period - 1n)) - 1n);
      const x = present(recipe.montgomery).decode(held);
      expect(ring.store(ring.square(ring.load([x]), 1))[0] === x ** 2n % modulus, `period ${period}`).toBe(
        true,
      );
    }
    expect(ring.rounding.overruns()).toBeGreaterThan(0);
  });

  it('takes over where a form has no longer transform', () => {
    const form = { k: 1n, b: 2 ** 20 - 2, n: 1024, c: 1 } as const;
    const longer = new TransformRing(recipeFor(kernel, true, [form])).rounding.longer();
    expect(longer.rounding).toBeDefined();
    checkOperations(longer, modulusOf(form));
  });

  it('is what a ring of no special form runs on, unless the modulus is even', () => {
    const arithmetic = new KernelArithmetic(kernel);
    const modulus = oddNumber(LEAST_BITS);
    expect([modulus, modulus + 1n].map((each) => arithmetic.serves(each))).toEqual([true, false]);
    for (const each of [modulus, modulus + 1n]) {
      const ring = arithmetic.ring(each);
      expect(ring.store(ring.power(ring.load(-5n), 99_999n)) === modPow(each - 5n, 99_999n, each)).toBe(true);
    }
  });

  it('refuses constants of the wrong size', () => {
    const { n, modulus, inverse, one } = present(recipeOf(kernel, oddNumber(LEAST_BITS)).montgomery);
    const open = (...constants: [bigint, bigint, bigint]): unknown =>
      kernel.native.openGeneral(kernel.name, n, 0, 1, ...constants);
    expect(() => open(0n, inverse, 0n)).toThrow('suits the modulus');
    expect(() => open(modulus << 99n, inverse, one)).toThrow('suits the modulus');
    expect(() => open(modulus, 1n << BigInt(n), one)).toThrow('suits the modulus');
  });
});
