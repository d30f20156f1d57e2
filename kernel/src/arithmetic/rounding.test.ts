import { present } from '@prothgrid/shared/errors';
import { valueOf } from '@prothgrid/shared/numbers';
import { modulusOfCandidate, planRun, ProthRun } from '@prothgrid/shared/proth';
import { bigintArithmetic, type Modulus, type LaneRing } from '@prothgrid/shared/ring';
import { describe, expect, it } from 'vitest';
import { loadArithmetic } from './index.js';
import { type Kernel, type Memory, planOf, type Recipe, recipeFor, shortRecipeFor } from './native.js';
import { nativeKernels } from './testing/kernels.js';
import { TransformRing } from './transform-ring.js';

const kernels = nativeKernels();

describe.each(kernels)('a sampled Proth test on $name', (kernel) => {
  const candidate = { k: 3n, n: 3189 };
  const plan = planRun([{ candidate, base: 5 }]);
  const forms = [modulusOfCandidate(candidate)];

  /** The kernel, but its sample never shows the round-off that is there. */
  const unlucky: Kernel = {
    ...kernel,
    native: {
      ...kernel.native,
      squareSampled(...call) {
        kernel.native.squareSampled(...call);
        return 0;
      },
    },
  };

  it.each([
    ['that the sample sees', kernel, undefined],
    ['that the sample misses', unlucky, 'watched'],
  ])('finds a prime through round-off %s, and blames no hardware', (_, chosen, caution) => {
    const ring = new TransformRing({ ...recipeFor(chosen, false, forms), headroom: -2 });
    const run = new ProthRun(ring, plan);
    expect(run.finish()).toEqual([{ residue: valueOf(candidate) - 1n }]);
    expect([run.errors, run.snapshot()?.caution]).toEqual([0, caution]);
    expect(ring.rounding.overruns()).toBeGreaterThan(0);
  });
});

const RECIPES: Record<string, (kernel: Kernel, form: Modulus) => Recipe> = {
  lane: (kernel, form) => recipeFor(kernel, false, [form]),
  short: shortRecipeFor,
  'single-number': (kernel, form) => recipeFor(kernel, true, [form]),
};

/** PROTHGRID_LONG_TESTS=1 takes every kernel that is quick enough. */
const swept = kernels.filter(
  ({ name }, at) => name !== 'portable8' && (at === 0 || process.env['PROTHGRID_LONG_TESTS'] === '1'),
);

describe.each(swept)('sampled Proth tests on $name, just past the limit of a length', (kernel) => {
  const names = Object.keys(RECIPES).filter((name) => name !== 'short' || kernel.lanes >= 4);

  it.each(names)('give the right residues on the %s transform, and some need the second try', (name) => {
    const recipeAt = (n: number): Recipe => present(RECIPES[name])(kernel, { k: 1201n, n, c: 1 });
    let limit = name === 'single-number' ? 15_000 : 8000;
    while (planOf(recipeAt(limit + 8))?.length === planOf(recipeAt(limit))?.length) limit += 8;
    const length = planOf(recipeAt(limit))?.length ?? 0;
    let provoked = 0;
    // Each tenth of a bit in a word adds 15% to the round-off.
    for (let tenths = 3; tenths <= 9; tenths++) {
      const n = limit + Math.round((length * tenths) / 10);
      const plan = planRun([{ candidate: { k: 1201n, n }, base: 3 }]);
      const ring = new TransformRing({ ...recipeAt(n), headroom: -1 });
      const run = new ProthRun(ring, plan);
      const safe = new TransformRing(recipeAt(n));
      const [expected] = safe.store(safe.square(safe.power(safe.load([3n]), [1201n]), n - 1));
      expect([run.finish()[0]?.residue === expected, run.errors], `n = ${n}`).toEqual([true, 0]);
      // The single-number transform's lengths lie so close together that the one before may still serve.
      if (name === 'single-number' ? ring.rounding.overruns() > 0 : run.snapshot()?.caution === 'watched')
        provoked++;
    }
    expect(provoked).toBeGreaterThan(0);
  });
});

describe.each(kernels.slice(0, 1))('destinations on $name', (kernel) => {
  const form = { k: 1201n, n: 5000, c: 1 } as const;

  it('takes either operand as the destination, and refuses it afterwards', () => {
    const forms = [form, { ...form, n: 50_000 }, { ...form, n: 3 }];
    const [actual, expected] = [loadArithmetic(kernel.name), bigintArithmetic].map((arithmetic) => {
      const ring: LaneRing = arithmetic.lanes(forms);
      let x = ring.load([3n ** 9000n, 5n ** 9000n, 7n]);
      let y = ring.power(x, [3n, 4n, 5n]);
      y = ring.multiply(x, y, y);
      x = ring.subtract(x, y, x);
      y = ring.add(x, y, y);
      x = ring.square(x, [1, 0, 2], x);
      return ring.store(ring.power(ring.multiply(x, y, y), [2n, 1n, 0n], x));
    });
    expect(actual).toEqual(expected);
    const ring = new TransformRing(recipeFor(kernel, false, [form]));
    const x = ring.load([3n]);
    expect(ring.store(ring.square(x, 1, x))).toEqual([9n]);
    expect(() => ring.store(x)).toThrow('given up');
    expect(() => ring.release(x)).toThrow('given up');
  });

  it('runs a whole test, with its proof, in a few buffers', () => {
    const seen = new Set<Memory>();
    const allocate = (bytes: number): Memory => {
      const memory = kernel.native.allocate(bytes);
      seen.add(memory);
      return memory;
    };
    const candidate = { k: 1201n, n: 20_036 };
    const counted = { ...kernel, native: { ...kernel.native, allocate } };
    const ring = new TransformRing(recipeFor(counted, false, [modulusOfCandidate(candidate)]));
    const plan = planRun([{ candidate, base: 3 }], { residues: 64 });
    expect(new ProthRun(ring, plan).finish()[0]?.proof).toBeDefined();
    expect(seen.size).toBeLessThan(plan.blocks / 4);
  });
});
