import { existsSync, readFileSync } from 'node:fs';
import { modPow } from '@prothgrid/shared/math';
import { cullenCandidate, isProperFactor, MAX_K, MAX_N } from '@prothgrid/shared/numbers';
import {
  type Bitmap,
  cellsOf,
  countCells,
  emptyBitmap,
  kSetOf,
  positionOf,
  type Range,
  readKs,
  removeCell,
  sliceKs,
  widthOf,
} from '@prothgrid/shared/regions';
import { MAX_SIEVE_PRIME } from '@prothgrid/shared/sieving';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadAddon } from '../addon/index.js';
import { type SieveAddon, sieveKernels, type SieveOptions, sieveRegion } from './region.js';
import { allOf, everyWay, expectTrialDivision, primeAtMost, textOf } from './testing/oracle.js';

const addon = loadAddon('sieve') as SieveAddon | undefined;
const FACTORS_FILE = new URL('../../../../shared/data/files/factors.txt', import.meta.url);

const proth = (ks: string, nFrom: number, nTo: number): Range => ({
  family: 'proth',
  ks: readKs(ks),
  nFrom,
  nTo,
});

function survivorsOf(range: Range, start: Bitmap, from: bigint, to: bigint, options?: SieveOptions): Bitmap {
  const left = start.slice();
  for (const cell of sieveRegion(range, start, from, to, options).cells) removeCell(left, cell);
  return left;
}

const anyRange = fc
  .record({
    cullen: fc.nat(3).map((draw) => draw === 0),
    runs: fc.array(
      fc.tuple(
        fc.constantFrom(1n, 1n, 1n, 5000n, 2n ** 31n - 40n, 2n ** 53n - 40n, MAX_K - 99n),
        fc.bigInt(0n, 60n),
        fc.bigInt(1n, 30n),
      ),
      { minLength: 1, maxLength: 3 },
    ),
    nFrom: fc.oneof(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 1, max: MAX_N - 2000 })),
    cells: fc.integer({ min: 1, max: 1500 }),
  })
  .map(({ cullen, runs, nFrom, cells }): Range => {
    if (cullen) return { family: 'cullen', nFrom, nTo: nFrom + cells - 1 };
    const ks = kSetOf(
      runs.map(([base, offset, span]) => ({ from: base + offset, to: base + offset + span })),
    );
    const width = Number(widthOf({ family: 'proth', ks, nFrom, nTo: nFrom }));
    return { family: 'proth', ks, nFrom, nTo: nFrom + Math.floor(cells / width) };
  });

describe('every method on every kernel', () => {
  it('agrees with trial division on random ranges and survivors', () => {
    const start = fc.oneof(fc.bigInt(0n, 40n), fc.bigInt(0n, 5000n), fc.constantFrom(65_000n, 130_500n));
    fc.assert(
      fc.property(anyRange, start, fc.bigInt(0n, 1500n), fc.nat(6), (range, from, span, gap) => {
        const survivors = allOf(range);
        for (const cell of cellsOf(allOf(range)))
          if (gap > 1 && cell % gap !== 1) removeCell(survivors, cell);
        expectTrialDivision(range, from, from + span, survivors);
      }),
      { seed: 1, numRuns: 80 },
    );
  });

  it('leaves the same survivors however the interval of p is cut', () => {
    fc.assert(
      fc.property(anyRange, fc.bigInt(0n, 3000n), (range, cut) => {
        const whole = survivorsOf(range, allOf(range), 0n, 3000n).join();
        for (const way of everyWay(range)) {
          const first = survivorsOf(range, allOf(range), 0n, cut, way);
          expect(survivorsOf(range, first, cut + 1n, 3000n, way).join()).toBe(whole);
        }
      }),
      { seed: 2, numRuns: 20 },
    );
  });

  it('finds the same factors however the range is cut in n or in k', () => {
    fc.assert(
      fc.property(anyRange, fc.nat(), fc.boolean(), (range, draw, inK) => {
        const [n, width] = [range.nFrom + (draw % (range.nTo - range.nFrom + 1)), widthOf(range)];
        const column = BigInt(draw) % width;
        const parts: Range[] =
          inK && range.family === 'proth'
            ? [sliceKs(range.ks, 0n, column), sliceKs(range.ks, column, width)].map((ks) => ({
                ...range,
                ks,
              }))
            : [
                { ...range, nTo: n },
                { ...range, nFrom: n + 1 },
              ];
        const primesOf = (part: Range, way?: SieveOptions): bigint[] => [
          ...sieveRegion(part, allOf(part), 3n, 3000n, way).primes,
        ];
        const whole = BigUint64Array.from(primesOf(range)).sort().join();
        for (const way of everyWay(range)) {
          const found = BigUint64Array.from(parts.flatMap((part) => primesOf(part, way)));
          expect(found.sort().join()).toBe(whole);
        }
      }),
      { seed: 3, numRuns: 20 },
    );
  });

  it.each([20, 26, 28, 32, 34, 40, 49, 50, 51, 53, 61, 62])('finds a factor just below 2^%i', (bits) => {
    const p = primeAtMost(2n ** BigInt(bits));
    const to = p + 300n < MAX_SIEVE_PRIME ? p + 300n : MAX_SIEVE_PRIME;
    for (const [n, nFrom, nTo] of [
      [MAX_N, MAX_N - 130, MAX_N],
      [777, 777, 900],
    ] as const) {
      const residue = p - modPow((p + 1n) / 2n, BigInt(n), p);
      const k = residue % 2n === 1n ? residue : residue + p;
      const range = proth(`${k - 2n}..${k + 2n}`, nFrom, nTo);
      expect(expectTrialDivision(range, p - 300n, to).primes).toContain(p);
    }
  });

  // Factors of k·2^n + 1 and of Cullen numbers, from PARI/GP's `factor`.
  it.each([
    [32767669799n, 13n, 66],
    [13170269561n, 79n, 79],
    [21173144261299n, 7n, 68],
    [21456452254477n, 71n, 71],
    [728195029979621n, 11n, 67],
    [2221968376608106981n, 13n, 72],
    [1331752354101535409n, 73n, 73],
  ])('finds that %s divides %s*2^%i+1, wherever its cell lies', (p, k, n) => {
    for (const [nFrom, nTo] of [
      [1, n],
      [n, n + 100],
      [n - 37, n + 50],
    ] as const) {
      const range: Range = k === BigInt(n) ? { family: 'cullen', nFrom, nTo } : proth(`1..${k}`, nFrom, nTo);
      expect(expectTrialDivision(range, p - 50n, p + 50n).primes).toContain(p);
    }
  });

  it('keeps a prime that is itself among the sieving primes', () => {
    const range = proth('3', 1, 20);
    for (const way of everyWay(range)) {
      const left = survivorsOf(range, allOf(range), 0n, way.kernel === 'bigint' ? 800_000n : 10n ** 7n, way);
      expect([...cellsOf(left)].map((cell) => 3 * 2 ** (cell + 1) + 1)).toEqual([
        7, 13, 97, 193, 769, 12_289, 786_433,
      ]);
    }
    const large = 3n * 2n ** 41n + 1n;
    expect(expectTrialDivision(proth('1..9', 30, 50), large, large).cells).toHaveLength(0);
    expect(expectTrialDivision({ family: 'cullen', nFrom: 1, nTo: 2 }, 0n, 10n).cells.join()).toBe('1');
  });

  it.each([15_015n, 2n ** 31n - 1n, 2n ** 32n - 1n, 2n ** 53n - 1n, MAX_K - 2n])(
    'agrees with trial division where p divides k, or k crosses a word size: k = %s',
    (k) => {
      expect(expectTrialDivision(proth(`${k}..${k + 2n}`, 1, 150), 0n, 2000n).cells.length).toBeGreaterThan(
        100,
      );
    },
  );

  it('agrees with trial division on scattered k', () => {
    const ks = Array.from({ length: 300 }, (_, at) => 2 * at * at + 1);
    expect(expectTrialDivision(proth(ks.join(), 40, 44), 0n, 3000n).cells.length).toBeGreaterThan(1000);
  });

  it('never reports a composite, not even a pseudoprime with no small factor', () => {
    // These divide 2^57 + 1 and 2^58 + 1, and pass Fermat's test to base 2.
    for (const composite of [174_763n * 160_465_489n, 107_367_629n * 536_903_681n]) {
      expect(expectTrialDivision(proth('1', 50, 60), composite, composite).cells).toHaveLength(0);
    }
  });

  it('ends at once when no candidate is left', () => {
    for (const range of [proth('78557', 1, 5000), { family: 'cullen', nFrom: 2, nTo: 3 } as const]) {
      for (const way of everyWay(range)) {
        expect(countCells(survivorsOf(range, allOf(range), 0n, MAX_SIEVE_PRIME, way))).toBe(0);
      }
    }
  });

  it.skipIf(!existsSync(FACTORS_FILE))('finds the factors that PSieve reported', () => {
    const lines = [...readFileSync(FACTORS_FILE, 'utf8').matchAll(/(\d+) \| (\d+)\*2\^(\d+)\+1/g)];
    expect(lines.length).toBeGreaterThan(100);
    for (const [index, [, factor, k, n]] of lines.entries()) {
      const [p, candidate] = [BigInt(factor!), { k: BigInt(k!), n: Number(n) }];
      const range = proth(
        `${candidate.k - 4n}..${candidate.k + 4n}`,
        candidate.n - 7 * index,
        candidate.n + 900,
      );
      for (const way of everyWay(range).filter(({ kernel }) => kernel !== 'bigint' || index % 16 === 0)) {
        const { cells, primes } = sieveRegion(range, allOf(range), p - 200n, p + 200n, way);
        expect(primes[cells.indexOf(Number(positionOf(range, candidate)))]).toBe(p);
      }
    }
  });
});

describe.skipIf(addon === undefined)('the native sieve', () => {
  const kernels = sieveKernels().filter((kernel) => kernel !== 'bigint');

  it.each([
    [proth('1201', 1, 1_000_000), 32_052],
    [proth('1..10000000', 100_000, 100_000), 406_775],
  ])('leaves as many survivors of p ≤ 10^6 as mtsieve does: %#', (range, survivors) => {
    for (const kernel of kernels) {
      expect(countCells(survivorsOf(range, allOf(range), 0n, 1_000_000n, { kernel }))).toBe(survivors);
    }
  });

  it.each([2e8, 2e10])('misses no prime and invents none in a window of several segments at %i', (from) => {
    // In row n = 1 each p ≡ 1 (mod 4) of the window divides only 3p, and each other p only 5p.
    const span = 8_200_000;
    const composite = new Uint8Array(span + 1);
    for (let q = 2; q * q <= from + span; q += 1 + (q % 2)) {
      for (let offset = (q - (from % q)) % q; offset <= span; offset += q) composite[offset] = 1;
    }
    const expected: number[] = [];
    for (let offset = 1; offset <= span; offset += 2)
      if (composite[offset] === 0) expected.push(from + offset);
    const ks = [3, 5].map((times) => `${(times * from) / 2}..${(times * (from + span)) / 2}`);
    const range = proth(ks.join(), 1, 1);
    const { primes } = sieveRegion(range, allOf(range), BigInt(from), BigInt(from + span));
    expect(
      Buffer.from(primes.sort().buffer).equals(Buffer.from(BigUint64Array.from(expected, BigInt).buffer)),
    ).toBe(true);
  });

  it.each([
    proth('3..41', 1, 20_000),
    proth('1201', 99_000_000, 99_300_000),
    proth('1001..3001,9001,100001..100901', 500, 600),
    { family: 'cullen', nFrom: 1, nTo: 200_000 } as const,
    { family: 'cullen', nFrom: MAX_N - 100_000, nTo: MAX_N } as const,
  ])('finds the same true factors in every way and on several threads, on a large range: %#', (range) => {
    const start = survivorsOf(range, allOf(range), 0n, 20_000n);
    const [from, to] = [2n ** 22n - 40_000n, 2n ** 22n + 40_000n];
    const expected = sieveRegion(range, start, from, to);
    expect(expected.cells.length).toBeGreaterThan(0);
    for (const way of everyWay(range).filter(({ kernel }) => kernel !== 'bigint' && kernel !== 'portable8')) {
      expect(textOf(sieveRegion(range, start, from, to, { ...way, threads: 3 })), JSON.stringify(way)).toBe(
        textOf(expected),
      );
    }
    if (range.family === 'proth') return;
    const isTrue = (cell: number, at: number): boolean =>
      isProperFactor(expected.primes[at]!, cullenCandidate(range.nFrom + cell));
    expect(expected.cells.every(isTrue)).toBe(true);
  });

  it('throws at each wrong argument', () => {
    const good = [BigUint64Array.of(3n, 9n), 1, 4, emptyBitmap(16), 3n, 99n, kernels[0], 1, 'rows', 2, 1];
    const call = (args: unknown[]): unknown => Reflect.apply(Reflect.get(addon!, 'sieve'), addon, args);
    const detached = emptyBitmap(16);
    structuredClone(detached, { transfer: [detached.buffer as ArrayBuffer] });
    const runs = [[3n], [4n, 9n], [9n, 3n], [3n, 5n, 5n, 7n], [1n, MAX_K], [MAX_K + 2n, MAX_K + 8n]];
    const wrong: unknown[][] = [
      [[3n, 9n], new Uint32Array(4), ...runs.map((bounds) => BigUint64Array.from(bounds))],
      [0, 5, 1.5, -1, Number.NaN, 1n],
      [0, MAX_N + 1, 2 ** 32 + 4, Infinity],
      [emptyBitmap(8), emptyBitmap(17), new Uint16Array(2), detached],
      [3, -1n, 2n ** 64n],
      [99, -1n, MAX_SIEVE_PRIME + 1n],
      ['bigint', 0],
      [0, 1025, 0.5],
      ['none', 3],
      [0, 1, 3, 2.5, 2 ** 20 + 1],
      [0, 2, -1.5],
    ];
    expect(call(good)).toEqual({ cells: new Uint32Array(), primes: new BigUint64Array() });
    expect(() => call([])).toThrow(/Expected/);
    for (const [position, values] of wrong.entries()) {
      for (const value of [...values, null, {}, 'x']) {
        expect(() => call((good as unknown[]).with(position, value)), `argument ${position}`).toThrow(
          /Expected/,
        );
      }
    }
  });
});

it('refuses a bitmap of another size, and bounds past the limits', () => {
  expect(() => sieveRegion(proth('3', 1, 9), emptyBitmap(8), 3n, 9n)).toThrow(RangeError);
  expect(() => sieveRegion(proth('3', 0, 7), emptyBitmap(8), 3n, 9n)).toThrow(RangeError);
  expect(() => sieveRegion(proth('3', 1, 8), emptyBitmap(8), 3n, MAX_SIEVE_PRIME + 1n)).toThrow(RangeError);
});
