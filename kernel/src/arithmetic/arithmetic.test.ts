import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { InputError } from '@prothgrid/shared/errors';
import { jacobi, modPow } from '@prothgrid/shared/math';
import { type Arithmetic, bigintArithmetic, type Modulus, modulusOf } from '@prothgrid/shared/ring';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  availableKernels,
  laneCount,
  loadArithmetic,
  measureSquaring,
  memoryFor,
  squaringCost,
} from './index.js';
import { nativeKernels, randomResidue } from './testing/kernels.js';

const kernels = nativeKernels();
const proth = (k: bigint, n: number): Modulus => ({ k, n, c: 1 });

/** a^((N−1)/2) + 1 for each form, with the least odd prime non-residue a. */
function prothResidues(arithmetic: Arithmetic, forms: readonly Modulus[]): bigint[] {
  const bases = forms.map((form) =>
    [3n, 5n, 7n, 11n, 13n, 17n].find((a) => jacobi(a, modulusOf(form)) === -1)!,
  );
  const ring = arithmetic.lanes(forms);
  const first = ring.power(
    ring.load(bases),
    forms.map(({ k }) => k),
  );
  return ring.store(
    ring.add(
      ring.square(
        first,
        forms.map(({ n }) => n - 1),
      ),
      ring.load(forms.map(() => 1n)),
    ),
  );
}

const anyK = fc
  .integer({ min: 1, max: 66 })
  .chain((bits) => fc.bigInt(0n, 2n ** BigInt(bits) - 1n))
  .map((k) => k | 1n);

/** Lanes near one form, so that they share a transform, or anywhere, so that they cannot. */
const anyBatch = fc
  .record({
    k: anyK,
    n: fc.integer({ min: 2, max: 3000 }),
    c: fc.constantFrom(1, 1, -1),
    b: fc.constantFrom(2, 2, 2, 3, 10, 383, 2 ** 20),
    mixed: fc.boolean(),
  })
  .chain(({ k, n, c, b, mixed }) =>
    fc.array(
      fc.record({
        form: fc.record({
          k: mixed ? anyK : fc.bigInt(k >> 2n, k).map((near) => near | 1n),
          n: fc
            .integer({ min: n, max: n + (mixed ? 2000 : 40) })
            .map((bits) => Math.ceil(bits / Math.log2(b))),
          b: mixed ? fc.constantFrom(2, b) : fc.constant(b),
          c: mixed ? fc.constantFrom(1, -1) : fc.constant(c),
        }),
        value: fc.oneof({ arbitrary: fc.string(), weight: 4 }, fc.bigInt(-2n, 2n)),
        base: fc.bigInt(1n, mixed ? 300n : 255n),
        times: fc.nat(12),
        exponent: fc.oneof(fc.bigInt(0n, 3n), fc.bigInt(0n, 2n ** 70n)),
      }),
      { minLength: 1, maxLength: 11, size: 'max' },
    ),
  );

describe.each(kernels)('arithmetic on $name', ({ name, lanes }) => {
  const arithmetic = loadArithmetic(name);

  it('agrees with BigInt in each operation, on any batch', () => {
    const property = fc.property(anyBatch, (batch) => {
      const forms = batch.map(({ form }) => form);
      const values = batch.map(({ form, value }) =>
        typeof value === 'string' ? randomResidue(form, value) : value,
      );
      const exponents = batch.map(({ exponent }) => exponent);
      const [actual, expected] = [arithmetic, bigintArithmetic].map((each) => {
        const ring = each.lanes(forms);
        const x = ring.load(values);
        const y = ring.power(ring.load(batch.map(({ base }) => base)), exponents);
        const z = ring.square(
          x,
          batch.map(({ times }) => times),
        );
        const results = [
          y,
          z,
          ring.multiply(ring.add(x, y), ring.subtract(y, z)),
          ring.power(x, exponents),
          ring.square(x, 0),
          ring.advance(
            x,
            9,
            Number(batch[0]?.base),
            exponents.map((exponent) => exponent % 512n),
          ),
          x,
        ];
        return [ring.equals(x, z), ...results.map((result) => ring.store(result))];
      });
      expect(actual).toEqual(expected);
    });
    fc.assert(property, { seed: 1, numRuns: process.env['PROTHGRID_LONG_TESTS'] === '1' ? 1000 : 40 });
  });

  it('is right for each tiny n, and where N just fills a word', () => {
    for (const k of [1n, 3n, 3323n, 2n ** 21n + 1n, 2n ** 63n - 1n]) {
      const forms = Array.from({ length: 330 }, (_, index) => proth(k, index + 1));
      const values = forms.map((form) => randomResidue(form, 'tiny'));
      const ring = arithmetic.lanes(forms);
      const expected = forms.map((form, lane) => modPow(values[lane]!, 16n, modulusOf(form)));
      expect(ring.store(ring.square(ring.load(values), 4))).toEqual(expected);
    }
  });

  it.each([
    [3n, 161, 0x018e6cdef6de6f51n],
    [3323n, 85, 0x2bef661985a298a1n],
    [3n, 190, 0x9510cf316f766d94n],
  ])('gives the published residue of %s*2^%i+1, alone and in lanes', (k, n, res64) => {
    for (const count of [1, lanes]) {
      const residues = prothResidues(
        arithmetic,
        Array.from({ length: count }, () => proth(k, n)),
      );
      expect(new Set(residues.map((residue) => BigInt.asUintN(64, residue)))).toEqual(new Set([res64]));
    }
  });

  it('finds the primes in a batch of unequal n and mixed k', () => {
    const primes = [
      proth(3n, 2208),
      proth(3n, 2816),
      proth(5n, 1947),
      proth(9n, 1305),
      proth(9n, 1411),
      proth(4713n, 4713),
    ];
    const residues = prothResidues(arithmetic, [...primes, proth(3n, 2209), proth(5n, 1949)]);
    expect(residues.map((residue) => residue === 0n)).toEqual([...primes.map(() => true), false, false]);
  });

  it('keeps sums small, however many there are', () => {
    for (const form of [proth(1201n, 2000), proth(2n ** 50n + 1n, 2000)]) {
      const modulus = modulusOf(form);
      const ring = arithmetic.ring(modulus);
      const value = randomResidue(form, 'sums');
      let x = ring.load(value);
      for (let step = 0; step < 100; step++) x = ring.add(x, x);
      expect(ring.store(ring.square(x, 1))).toBe((value << 100n) ** 2n % modulus);
    }
  });

  it.each(
    [2n, 1000n, 2n ** 521n - 1n, 10n ** 300n + 7n, 3n ** 9000n + 2n, 2n ** 12_000n, 2n ** 12_000n - 3n].map(
      (modulus, index) => [index, modulus] as const,
    ),
  )('serves a modulus of any form (%i)', (_, modulus) => {
    const ring = arithmetic.ring(modulus);
    const value = 7n ** 9001n;
    const x = ring.power(ring.subtract(ring.load(value), ring.load(-1n)), 11n);
    expect(ring.store(ring.multiply(ring.square(x, 2), ring.load(3n)))).toBe(
      (3n * modPow(value + 1n, 44n, modulus)) % modulus,
    );
    expect(ring.equals(ring.square(ring.load(-1n), 1), ring.load(1n))).toBe(true);
  });

  it('fills the lanes with like forms, and puts each form in one group', () => {
    const forms = Array.from({ length: 64 }, (_, index) =>
      proth(1201n + 2n * BigInt(index), 9000 + ((index * 37) % 64)),
    );
    expect(arithmetic.group(forms).map((group) => group.length)).toEqual(Array(64 / lanes).fill(lanes));
    const unlike = [...forms, proth(3n, 5), proth(2n ** 70n + 1n, 9000), proth(3n, 10_000_000)];
    expect(
      arithmetic
        .group(unlike)
        .flat()
        .toSorted((a, b) => a - b),
    ).toEqual([...unlike.keys()]);
    expect(arithmetic.group([])).toEqual([]);
    expect([laneCount(arithmetic, proth(3n, 5000)), laneCount(arithmetic, proth(3n, 10_000_000))]).toEqual([
      lanes,
      1,
    ]);
  });

  it('keeps elements good while many other rings come and go', () => {
    const rings = Array.from({ length: 40 }, (_, index) =>
      arithmetic.ring(modulusOf(proth(3n, 500 + index))),
    );
    const elements = rings.map((ring) => ring.load(12_345n));
    expect(rings.map((ring, at) => ring.store(ring.square(elements[at], 1)))).toEqual(
      rings.map(() => 12_345n ** 2n),
    );
    expect(() => rings[0]!.square(elements[1], 1)).toThrow('element of this ring');
  });
});

describe('loadArithmetic', () => {
  afterEach(() => vi.unstubAllEnvs());

  it('takes the kernel that is named, then PROTHGRID_KERNEL, then the best', () => {
    vi.stubEnv('PROTHGRID_KERNEL', '');
    expect(loadArithmetic().name).toBe(availableKernels()[0]);
    vi.stubEnv('PROTHGRID_KERNEL', 'bigint');
    expect(loadArithmetic().name).toBe('bigint');
    expect(availableKernels().map((name) => loadArithmetic(name).name)).toEqual(availableKernels());
  });

  it('refuses a kernel that is not there, and lists those that are', () => {
    expect(() => loadArithmetic('sse9')).toThrow(InputError);
    expect(() => loadArithmetic('sse9')).toThrow(availableKernels().join(', '));
  });

  it('works in several threads at once', async () => {
    const entry = new URL('../../dist/arithmetic/index.js', import.meta.url).href;
    const code = `import(${JSON.stringify(entry)}).then(({ loadArithmetic }) => {
      const ring = loadArithmetic().lanes([3168, 3189, 3190].map((n) => ({ k: 3n, n, c: 1 })));
      const powers = ring.power(ring.load([2n, 2n, 2n]), ring.forms.map(({ n }) => 3n << BigInt(n)));
      require('node:worker_threads').parentPort.postMessage(ring.store(powers).map((x) => x === 1n));
    })`;
    const answers = await Promise.all([1, 2, 3].map(() => once(new Worker(code, { eval: true }), 'message')));
    expect(answers.flat()).toEqual(Array(3).fill([true, true, false]));
  });
});

describe('estimates', () => {
  it('grow with n and with k', () => {
    const forms = [
      proth(3n, 1000),
      proth(3n, 20_000),
      proth(1201n, 20_000),
      proth(2n ** 62n + 1n, 20_000),
      proth(3n, 100_000_000),
    ];
    const costs = forms.map(squaringCost);
    expect(costs).toEqual([...new Set(costs)].toSorted((a, b) => a - b));
    for (const form of forms) expect(memoryFor(form)).toBeGreaterThan(form.n / 8);
  });

  it('can be measured', () => {
    const times = measureSquaring(loadArithmetic(), proth(3n, 3000), 0.01);
    for (const time of [times.latency, times.throughput])
      expect(time > 0 && Number.isFinite(time)).toBe(true);
  });
});
