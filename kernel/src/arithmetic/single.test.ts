// The full form takes every length up to 2^27 bits, and about a quarter of an hour:
// PROTHGRID_LONG_TESTS=1 npx vitest run kernel/src/arithmetic/single.test.ts
import { present } from '@prothgrid/shared/errors';
import { gcd, mod, modInverse } from '@prothgrid/shared/math';
import { bigintRing, type Modulus, type LaneRing, modulusOf } from '@prothgrid/shared/ring';
import { describe, expect, it } from 'vitest';
import { type Kernel, type Recipe, recipeFor } from './native.js';
import { nativeKernels, randomResidue, squareRaw } from './testing/kernels.js';
import { atLimit, lengthOf, MOST_N } from './testing/single.js';
import { noise } from './timing.js';
import { ROUND_OFF_LIMIT, TransformRing } from './transform-ring.js';

const LONG = process.env['PROTHGRID_LONG_TESTS'] === '1';
const LEAST_N = 6000;
/** Up to here BigInt multiplies quickly. */
const MOST_BIGINT_N = 150_000;
/** A prime with no pattern in its bits, so that the digits of its reciprocal look random. */
const DENOMINATOR = 0x9e3779b97f4a7c15f39cc0605cedc839n;

const SHORT_SPAN = { name: 'short', from: LEAST_N, to: MOST_BIGINT_N };
const LONG_SPAN = { name: 'long', from: MOST_BIGINT_N, to: 2 ** 23 };
const HUGE_SPAN = { name: 'huge', from: 2 ** 23, to: MOST_N };

/** These builds are slow, and have the source of `portable`. So they take the huge lengths with one k only, in both signs. */
const isSpared = ({ name }: Kernel, k: bigint): boolean => /^(wasm|portable8)/.test(name) && k !== 1201n;

function spansOf(kernel: Kernel, k: bigint): (typeof SHORT_SPAN)[] {
  if (!LONG) return [SHORT_SPAN];
  return isSpared(kernel, k) ? [SHORT_SPAN, LONG_SPAN] : [SHORT_SPAN, LONG_SPAN, HUGE_SPAN];
}

const FAMILIES = [
  { k: 3n, c: 1 },
  { k: 1201n, c: 1 },
  { k: 1_000_003n, c: 1 },
  { k: 2n ** 63n - 25n, c: 1 },
  { k: 1201n, c: -1 },
] as const;

const kernels = nativeKernels();

/** 1/denominator modulo N, in linear time. Its powers are known in linear time too, at any size. */
function reciprocal(denominator: bigint, modulus: bigint): bigint {
  const inverse = present(modInverse(modulus % denominator, denominator));
  return ((denominator - inverse) * modulus + 1n) / denominator;
}

/** A value that fills the words at random, and its fourth power. */
function fourthPowerCase(form: Modulus): [bigint, bigint] {
  const modulus = modulusOf(form);
  if (form.n > MOST_BIGINT_N)
    return [reciprocal(DENOMINATOR, modulus), reciprocal(DENOMINATOR ** 4n, modulus)];
  const x = randomResidue(form, 'lengths');
  return [x, bigintRing(modulus).square(x, 2)];
}

function recipeOf(kernel: Kernel, form: Modulus, threads = 1, headroom = 0): Recipe {
  return { ...recipeFor(kernel, true, [form]), threads, headroom };
}

/**
 * Squares twice on the transform itself, where no second try can hide a fault, and gives the round-off. It does
 * so with every word watched and with a sample, which are different loops.
 */
function checkSquares(kernel: Kernel, form: Modulus, threads: number, plan?: string): number {
  const [x, expected] = fourthPowerCase(form);
  const recipe = { ...recipeOf(kernel, form, threads), ...(plan === undefined ? {} : { plan }) };
  const errors = (['square', 'squareSampled'] as const).map((operation) => {
    const { roundOff, results } = squareRaw(recipe, [x], 2, operation);
    const where = `${operation} at n = ${form.n}, on ${threads} threads, ${plan ?? 'as modelled'}`;
    expect(roundOff, where).toBeLessThan(ROUND_OFF_LIMIT);
    expect(results[0] === expected, where).toBe(true);
    return roundOff;
  });
  return Math.max(...errors);
}

/**
 * Squares a number whose bits repeat every word or so, in the form x/k that the transform holds. It must be
 * right, or its round-off must say that it is not.
 */
function checkPattern(kernel: Kernel, form: Modulus, turn: number): void {
  const modulus = modulusOf(form);
  let period = BigInt(2 + ((7 * turn) % 43));
  while (gcd(modulus % ((1n << period) - 1n), (1n << period) - 1n) !== 1n) period++;
  const denominator = (1n << period) - 1n;
  const x = (reciprocal(denominator, modulus) * form.k) % modulus;
  const { roundOff, results } = squareRaw(recipeOf(kernel, form), [x], 1);
  if (!(roundOff <= ROUND_OFF_LIMIT)) return;
  const expected = (reciprocal(denominator ** 2n, modulus) * form.k ** 2n) % modulus;
  expect(results[0] === expected, `period ${period} at n = ${form.n}`).toBe(true);
}

function ringOn(...recipe: Parameters<typeof recipeOf>): LaneRing {
  return new TransformRing(recipeOf(...recipe));
}

/** Compares, and does not print, numbers of many thousands of digits. */
function expectValue(ring: LaneRing, x: unknown, expected: bigint, what: string): void {
  expect(ring.store(x)[0] === expected, what).toBe(true);
}

it.skipIf(kernels.length === 0)('serves the largest n, with more than 16 bits in each word', () => {
  for (const kernel of kernels)
    expect(lengthOf(kernel, { k: 3n, n: MOST_N, c: 1 })).toBeLessThan(MOST_N / 16);
});

describe.each(kernels)('one number on $name', (kernel) => {
  describe.each(FAMILIES)('k = $k, c = $c', (family) => {
    it.each(spansOf(kernel, family.k))(
      'agrees with BigInt at the largest n of every length, $name',
      { timeout: 900_000 },
      (span) => {
        let worst = 0;
        for (let n = span.from, turn = 0; n <= span.to; turn++) {
          const form = atLimit(kernel, { ...family, n });
          worst = Math.max(worst, checkSquares(kernel, form, 1 + (turn % 3)));
          checkPattern(kernel, form, turn);
          n = form.n + 1;
        }
        // Limits far below what round-off allows would waste time.
        expect(worst).toBeGreaterThan(0.15);
      },
    );

    it('gives the same result on every plan that may be timed', () => {
      for (const n of LONG ? [450_000, 1_000_000, 3_000_000, 10_000_000] : [450_000]) {
        const form = atLimit(kernel, { ...family, n });
        const threads = n < 2_000_000 ? 1 : 4;
        const plans = kernel.native.rivals(kernel.name, true, [form], 0, threads);
        expect(new Set(plans).size).toBe(plans.length);
        expect(plans.length).toBeGreaterThan(1);
        for (const plan of plans) checkSquares(kernel, form, threads, plan);
      }
    });

    it('gives the same result on any number of threads', () => {
      const form = atLimit(kernel, { ...family, n: 1_200_000 });
      const errors = [1, 2, 5].map((threads) => checkSquares(kernel, form, threads));
      expect(Math.min(...errors)).toBeGreaterThan(0.1);
    });

    it.each([
      { n: LEAST_N, threads: 1 },
      { n: 640_001, threads: 2 },
    ])('adds, subtracts, multiplies and raises at n = $n', ({ n, threads }) => {
      const form = { ...family, n };
      const ring = ringOn(kernel, form, threads);
      const modulus = modulusOf(form);
      const oracle = bigintRing(modulus);
      const [a, b] = [randomResidue(form, 'a'), randomResidue(form, 'b')];
      const [x, y] = [ring.load([a]), ring.load([b])];
      const sum = ring.add(x, y);
      const difference = ring.subtract(x, y);
      expectValue(ring, sum, oracle.add(a, b), 'sum');
      expectValue(ring, difference, oracle.subtract(a, b), 'difference');
      expectValue(
        ring,
        ring.multiply(sum, difference),
        oracle.multiply(a + b, mod(a - b, modulus)),
        'product',
      );
      // The power must pass the modulus, so that the carries wrap.
      const exponent = BigInt(Math.ceil(n / 8) | 5);
      expectValue(
        ring,
        ring.power(ring.load([65_521n]), [exponent]),
        oracle.power(65_521n, exponent),
        'power',
      );
    });
  });

  it('takes k = 1, and each k where the carry changes its method', () => {
    for (const k of [1n, 2n ** 24n - 1n, 2n ** 24n + 1n, 2n ** 27n - 1n, 2n ** 27n + 1n, 2n ** 54n + 1n]) {
      for (const c of [1, -1] as const) {
        checkSquares(kernel, atLimit(kernel, { k, n: 16_384, c }), 1);
        // Words of a whole number of bits put every position on a tie.
        checkSquares(kernel, { k, n: 16_384, c }, 1);
      }
    }
  });

  it('stays exact through a long run of sums', () => {
    const form = { k: 1201n, n: 20_000, c: 1 } as const;
    const ring = ringOn(kernel, form);
    let x = ring.load([noise(form.n, 'sums')]);
    for (let step = 0; step < 300; step++) x = ring.add(x, x);
    const expected = (noise(form.n, 'sums') << 300n) ** 2n % modulusOf(form);
    expectValue(ring, ring.square(x, 1), expected, 'square');
  });

  it('reports round-off on too short a transform, and the ring recovers', () => {
    const form = { k: 1201n, n: 100_000, c: 1 } as const;
    const [x, expected] = fourthPowerCase(form);
    expect(squareRaw(recipeOf(kernel, form, 1, -8), [x], 2).roundOff).toBeGreaterThan(ROUND_OFF_LIMIT);
    const ring = ringOn(kernel, form, 1, -8);
    expectValue(ring, ring.square(ring.load([x]), 2), expected, 'square');
  });

  it.each(FAMILIES)('squares regular patterns of bits, for k = $k, c = $c', (family) => {
    const form = atLimit(kernel, { ...family, n: 30_000 });
    const ring = ringOn(kernel, form);
    const modulus = modulusOf(form);
    // The transform holds x/k. Periods near the size of a word make all its digits alike.
    for (let period = 2n; period <= 44n; period++) {
      const x = ((modulus / ((1n << period) - 1n)) * ((1n << (period - 1n)) - 1n) * form.k) % modulus;
      expectValue(ring, ring.square(ring.load([x]), 1), bigintRing(modulus).square(x, 1), `period ${period}`);
    }
  });

  it('distrusts a lone large word, which may be a whole unit off and still look exact', () => {
    const bits = 22;
    // So large a k is padded, and its 26 bits fill the words exactly.
    const formOf = (words: number): Modulus => ({ k: 2n ** 26n - 1n, n: bits * words - 26, c: -1 });
    const form = formOf(
      present([512, 640, 768, 960, 1024].find((words) => lengthOf(kernel, formOf(words)) === 2 * words)),
    );
    const signs = randomResidue(form, 'mirror');
    // Each digit meets its mirror image in one word of the square, which comes to count · 2^42.
    const mirrored = (count: number): bigint => {
      let value = 0n;
      for (let word = 0; word < count; word++) {
        const sign = (signs >> BigInt(Math.min(word, count - 1 - word))) & 1n ? -1n : 1n;
        value = (value << BigInt(bits)) + sign * (2n ** BigInt(bits - 1) - 1n);
      }
      return (value < 0n ? -value : value) * form.k;
    };
    expect(squareRaw(recipeOf(kernel, form), [mirrored(280)], 1).roundOff).toBe(1);
    const { roundOff, results } = squareRaw(recipeOf(kernel, form), [mirrored(100)], 1);
    expect(roundOff).toBeLessThan(ROUND_OFF_LIMIT);
    expect(results[0] === bigintRing(modulusOf(form)).square(mirrored(100), 1)).toBe(true);
  });

  it('does not pad a small k for c = −1', () => {
    for (const n of [20_000, 100_000, 1_000_000, 3_000_000]) {
      const [plus, minus] = ([1, -1] as const).map((c) => lengthOf(kernel, { k: 1201n, n, c }));
      expect(minus).toBeLessThan(1.25 * present(plus));
    }
  });

  it('lengthens with each step of headroom', () => {
    for (const family of FAMILIES) {
      const lengths = [0, 1, 2, 3, 4].map((headroom) =>
        lengthOf(kernel, { ...family, n: 1_000_000 }, headroom),
      );
      expect(lengths).toEqual([...new Set(lengths)].toSorted((a, b) => a - b));
    }
  });
});
