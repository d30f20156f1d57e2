import { present } from '@prothgrid/shared/errors';
import { modPow } from '@prothgrid/shared/math';
import { modulusOfCandidate, planRun, ProthRun } from '@prothgrid/shared/proth';
import {
  bigintArithmetic,
  type LaneRing,
  type Modulus,
  modulusOf,
  sizeOfModulus,
} from '@prothgrid/shared/ring';
import { describe, expect, it } from 'vitest';
import { laneCount, loadArithmetic } from './index.js';
import { type Kernel, planOf, type Recipe, recipeFor, shortRecipeFor } from './native.js';
import {
  cycled,
  laneLimits,
  nativeKernels,
  randomResidue,
  shortLimits,
  squareRaw,
} from './testing/kernels.js';
import { ROUND_OFF_LIMIT, TransformRing } from './transform-ring.js';

/** PROTHGRID_LONG_TESTS=1 takes most lengths, and the longest; otherwise only the shortest. */
const FULL = process.env['PROTHGRID_LONG_TESTS'] === '1';
const LONGEST = FULL ? 16_384 : 200;

/** k, b and c. Weights serve the first five, the last of them with words that hold no digit. */
const FAMILIES = [
  [2n, 3, 1],
  [1202n, 5, -1],
  [1n, 10, -1],
  [4n, 383, 1],
  [7n, 5003, -1],
  [1_000_003n, 383, -1],
  [2n ** 63n - 25n, 3, 1],
  [2n ** 63n - 25n, 2 ** 20 - 3, -1],
] as const;

/** Every operation of a ring. */
function resultsOf(ring: LaneRing, a: readonly bigint[], b: readonly bigint[]): bigint[] {
  const [x, y] = [ring.load(a), ring.load(b)];
  const exponents = ring.forms.map((_, lane) => (lane % 2 === 0 ? 5n : 3n));
  return [
    ring.multiply(ring.add(x, y), ring.subtract(x, y)),
    ring.advance(x, 3, 7, exponents),
    ring.rounding?.advanceSampled(y, 3, 3, exponents) ?? ring.advance(y, 3, 3, exponents),
  ].flatMap((result) => ring.store(result));
}

/** Lanes take turns between two numbers, which saves the oracle most of its work. */
function expectAgreement(recipe: Recipe): void {
  const pair = recipe.forms.slice(0, 2);
  const filled = (values: readonly bigint[]): bigint[] => cycled(values, recipe.forms.length);
  const [a = [], b = []] = ['a', 'b'].map((seed) => pair.map((form) => randomResidue(form, seed)));
  const expected = resultsOf(bigintArithmetic.lanes(pair), a, b);
  const ring = new TransformRing(recipe);
  const actual = resultsOf(ring, filled(a), filled(b));
  const count = recipe.forms.length;
  const same = actual.map(
    (value, at) => value === expected[Math.floor(at / count) * pair.length + (at % pair.length)],
  );
  expect([...same, ring.rounding.overruns() === 0], `n = ${pair[0]?.n}`).not.toContain(false);
}

const inLanes = (kernel: Kernel, ...forms: Modulus[]): Recipe =>
  recipeFor(kernel, false, cycled(forms, kernel.lanes));

const kernels = nativeKernels();

describe.each(kernels)('other bases on $name', (kernel) => {
  it.each(FAMILIES)(
    'agree with BigInt at the largest n of each length, for k = %s, b = %i, c = %i',
    (k, b, c) => {
      // Among the tiniest numbers, neighbours may have no transform.
      const limits = laneLimits(kernel, k, c, b, LONGEST).filter(({ form }) => sizeOfModulus(form) > 200);
      expect(limits.length).toBeGreaterThan(3);
      for (const { form } of limits) expectAgreement(inLanes(kernel, form, { ...form, n: form.n - 1 }));
      if (kernel.lanes < 4) return;
      for (const { form } of shortLimits(kernel, k, c, b, 2 * LONGEST))
        expectAgreement(shortRecipeFor(kernel, form));
    },
  );

  it.skipIf(!FULL).each([FAMILIES[1], FAMILIES[5]])(
    'agree at the longest length, for k = %s, b = %i',
    (k, b, c) => {
      const { length, form } = present(laneLimits(kernel, k, c, b).at(-1));
      expect(length).toBe(65_536);
      expectAgreement(inLanes(kernel, form, form));
    },
  );

  it.each([
    ['weighted', { k: 1202n, n: 9000, c: -1, b: 5 }, { k: 7n, n: 6001, c: -1, b: 5 }],
    ['padded', { k: 2n ** 40n, n: 1500, c: -1, b: 383 }, { k: 7n, n: 901, c: 1, b: 383 }],
  ] as const)('share a %s transform among unlike k and n', (kind, ...forms) => {
    const recipe = inLanes(kernel, ...forms);
    expect(planOf(recipe)?.padded).toBe(kind === 'padded');
    expectAgreement(recipe);
  });

  it('give a generalized Fermat number one digit in each word', () => {
    const recipe = inLanes(kernel, { k: 1n, n: 512, c: 1, b: 4_000_038 });
    expect(planOf(recipe)).toMatchObject({ length: 512, padded: false });
    expectAgreement(recipe);
  });

  it('square digits in a pattern, and the ends of the range', () => {
    let overruns = 0;
    for (const [k, b, c] of FAMILIES) {
      const { form } = present(laneLimits(kernel, k, c, b, FULL ? 4096 : 256).at(-1));
      const modulus = modulusOf(form);
      const power = BigInt(b) ** BigInt(form.n);
      const ring = new TransformRing(recipeFor(kernel, false, [form]));
      const patterns = [2n, 7n, BigInt(b + 1)].map((divisor) => ((power / divisor) * k) % modulus);
      for (const value of [...patterns, 0n, 1n, modulus - 1n, power % modulus]) {
        const x = ring.load([value]);
        const results = [x, ring.advance(x, 1, 7, [1n])].flatMap((y) => ring.store(y));
        expect(results, `b = ${b}`).toEqual([value, (7n * value * value) % modulus]);
      }
      overruns += ring.rounding.overruns();
    }
    expect(overruns).toBeGreaterThan(0);
  });

  it('see a transform that is too short, and take a longer one', () => {
    const limit = present(laneLimits(kernel, 3n, -1, 5, 512).at(-1)).form;
    const form = { ...limit, n: Math.round(1.06 * limit.n) };
    const value = randomResidue(form, 'short');
    const recipe = { ...recipeFor(kernel, false, [form]), headroom: -1 };
    const ring = new TransformRing(recipe);
    expect(squareRaw(recipe, [value], 3).roundOff).toBeGreaterThan(ROUND_OFF_LIMIT);
    expect(ring.store(ring.square(ring.load([value]), 2))).toEqual([modPow(value, 4n, modulusOf(form))]);
  });

  it.each([3n, 2n ** 62n + 1n])('read an element full of rubbish as some residue, for k = %s', (k) => {
    const form = { k, n: 700, c: 1, b: 10 } as const;
    const { native } = kernel;
    const { handle, bytes } = native.open(kernel.name, false, [form], 0, 1);
    for (const byte of [0xff, 0x7f, 0x5a, 0xc3]) {
      const x = new Uint8Array(bytes).fill(byte).buffer;
      // `load` takes nothing but residues.
      native.load(handle, new ArrayBuffer(bytes), native.store(handle, x));
      expect(native.square(handle, x, x, [2])).not.toBeLessThanOrEqual(ROUND_OFF_LIMIT);
      native.load(handle, x, native.store(handle, x));
    }
    expect(() => native.load(handle, new ArrayBuffer(bytes), [10n ** 9n])).toThrow('below');
    native.close(handle);
  });
});

describe.each(kernels.slice(0, 1))('tests in other bases on $name', (kernel) => {
  const arithmetic = loadArithmetic(kernel.name);

  it('watch the first powers of 3 in base 3, whose digits repeat', () => {
    const { form } = present(laneLimits(kernel, 4n, 1, 3, 512).at(-1));
    const candidate = { k: form.k, n: form.n, form: { b: 3, c: 1 } } as const;
    const ring = new TransformRing(recipeFor(kernel, false, [modulusOfCandidate(candidate)]));
    const run = new ProthRun(ring, planRun([{ candidate, base: 3 }]));
    const safe = new TransformRing({ ...recipeFor(kernel, false, [form]), headroom: 4 });
    expect(run.finish().map(({ residue }) => residue)).toEqual(
      safe.store(safe.power(safe.load([3n]), [modulusOf(form) - 1n])),
    );
    expect([ring.rounding.overruns() > 0, run.snapshot()?.caution]).toEqual([true, undefined]);
  });

  it('take each number alone once the lanes have no longer transform', () => {
    const pair = [
      { k: 1202n, n: 12_000, c: -1, b: 5 },
      { k: 4n, n: 11_001, c: -1, b: 5 },
    ] as const;
    const values = pair.map((form) => randomResidue(form, 'last'));
    const longer = new TransformRing({ ...recipeFor(kernel, false, pair), headroom: 32 }).rounding.longer();
    expect(longer.rounding).toBeDefined();
    expect(longer.store(longer.square(longer.load(values), 1))).toEqual(
      pair.map((form, lane) => modPow(present(values[lane]), 2n, modulusOf(form))),
    );
  });

  it('are right for each tiny n', () => {
    for (const [k, b, c] of FAMILIES) {
      const forms = Array.from({ length: Math.ceil(330 / Math.log2(b)) }, (_, n) => ({ k, n: n + 1, c, b }));
      const values = forms.map((form) => randomResidue(form, 'tiny'));
      const [actual, expected] = [arithmetic, bigintArithmetic].map((each) =>
        resultsOf(each.lanes(forms), values, values.toReversed()),
      );
      expect(actual).toEqual(expected);
    }
  });

  it('fill the lanes with n·b^n ± 1, and keep forms apart', () => {
    // Each form is padded at all of these indices or at none. A part-filled group would be raced against the clock.
    const forms = [3, 10, 1030].flatMap((b) =>
      ([1, -1] as const).flatMap((c) =>
        Array.from({ length: kernel.lanes }, (_, lane) => ({
          k: BigInt(1103 + 6 * lane),
          n: 1103 + 6 * lane,
          c,
          b,
        })),
      ),
    );
    expect(arithmetic.group(forms).map((group) => group.length)).toEqual(Array(6).fill(kernel.lanes));
    expect(laneCount(arithmetic, { k: 1201n, n: 20_000, c: -1 })).toBe(kernel.lanes);
  });

  it('take a stated form in any spelling, and refuse that of another number', () => {
    const form = { k: 50n, n: 400, c: -1, b: 25 } as const;
    const modulus = modulusOf(form);
    const ring = arithmetic.ring(modulus, { modulus: form });
    expect(typeof ring.load(3n)).toBe('object');
    expect(ring.store(ring.power(ring.load(3n), 2n ** 40n + 1n))).toBe(modPow(3n, 2n ** 40n + 1n, modulus));
    expect(() => arithmetic.ring(modulus + 2n, { modulus: form })).toThrow('form of this modulus');
  });
});
