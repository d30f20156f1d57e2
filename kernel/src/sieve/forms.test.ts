import { modInverse, modPow } from '@prothgrid/shared/math';
import { type Form, greatestN, MAX_K, valueOf } from '@prothgrid/shared/numbers';
import {
  cellReader,
  cellsOf,
  countCandidates,
  formatRange,
  fullBitmap,
  hasCell,
  kSetOf,
  positionOf,
  type Range,
  readKs,
  removeCell,
  widthOf,
} from '@prothgrid/shared/regions';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { findUnconfirmed } from './confirm.js';
import { sieveRegion } from './region.js';
import { smallFactor, smallSieve } from './small.js';
import { allOf, expectTrialDivision, isPrime, primeAtMost } from './testing/oracle.js';

const LONG = process.env['PROTHGRID_LONG_TESTS'] === '1';

const rectangle = (ks: string, b: number, c: Form['c'], nFrom: number, nTo: number): Range => ({
  family: 'proth',
  ks: readKs(ks, b),
  nFrom,
  nTo,
  form: { b, c },
});

const anyForm = fc.record({
  b: fc.oneof(
    fc.constantFrom(2, 2, 3, 4, 5, 6, 10, 16, 27, 383, 30_030, 65_537, 131_071, 131_072, 1_048_573, 2 ** 20),
    fc.integer({ min: 2, max: 2000 }),
  ),
  c: fc.constantFrom(1 as const, -1 as const),
});

const anyRange = fc
  .record({
    form: anyForm,
    cullen: fc.nat(3).map((draw) => draw === 0),
    runs: fc.array(
      fc.tuple(
        fc.constantFrom(1n, 1n, 1n, 5000n, 2n ** 32n - 40n, MAX_K - 99n),
        fc.bigInt(0n, 60n),
        fc.bigInt(1n, 30n),
      ),
      { minLength: 1, maxLength: 3 },
    ),
    start: fc.oneof(fc.nat(3), fc.nat()),
    cells: fc.integer({ min: 1, max: 600 }),
  })
  .map(({ form, cullen, runs, start, cells }): Range => {
    const nFrom = 1 + (start % (greatestN({ form }) - 1000));
    if (cullen) return { family: 'cullen', nFrom, nTo: nFrom + cells - 1, form };
    const intervals = runs.map(([k, offset, span]) => ({ from: k + offset, to: k + offset + span }));
    const row: Range = { family: 'proth', ks: kSetOf(intervals, form.b), nFrom, nTo: nFrom, form };
    return { ...row, nTo: nFrom + Math.floor(cells / Number(widthOf(row))) };
  });

describe('every method on every kernel, in every form', () => {
  it('agrees with trial division on random ranges and survivors', () => {
    const start = fc.oneof(
      fc.bigInt(0n, 3n),
      fc.bigInt(0n, 5000n),
      fc.constantFrom(65_000n, 130_700n, 1_048_400n),
    );
    fc.assert(
      fc.property(anyRange, start, fc.bigInt(0n, 800n), fc.nat(4), (range, from, span, gap) => {
        const survivors = allOf(range);
        for (const cell of cellsOf(allOf(range)))
          if (gap > 1 && cell % gap !== 1) removeCell(survivors, cell);
        expectTrialDivision(range, from, from + span, survivors);
      }),
      { seed: 1, numRuns: LONG ? 2000 : 40 },
    );
  });

  it.each([24, 33, 40, 50, 51, 62])('finds a factor just below 2^%i', (bits) => {
    const p = primeAtMost(2n ** BigInt(bits) - 100n);
    for (const form of fc.sample(anyForm, { seed: bits, numRuns: LONG ? 40 : 2 })) {
      const n = greatestN({ form }) - 50;
      const residue = modInverse(BigInt(-form.c) * modPow(BigInt(form.b), BigInt(n), p), p)!;
      const k = residue % BigInt(form.b) === 0n ? residue + p : residue;
      const range = rectangle(`${k - 1n}..${k + 1n}`, form.b, form.c, n - 40, n + 50);
      expect(expectTrialDivision(range, p - 100n, p + 100n).primes).toContain(p);
    }
  });

  // From PARI/GP's `factor`.
  it.each<[bigint, number, number, Form['c']]>([
    [2164073856799n, 61, 2, -1],
    [58651325105345017n, 65, 2, -1],
    [11576197681n, 22, 5, -1],
    [3625270188998749n, 33, 5, -1],
    [19911165569n, 13, 10, 1],
    [16100178885509839n, 27, 10, 1],
    [455104951516860649n, 9, 383, 1],
  ])(
    'finds that %s divides n·b^n + c for n = %i, b = %i and c = %i, wherever its cell lies',
    (p, n, b, c) => {
      for (const [nFrom, nTo] of [
        [1, n],
        [n, n + 100],
        [n - 7, n + 50],
      ] as const) {
        const ranges: Range[] = [
          { family: 'cullen', nFrom, nTo, form: { b, c } },
          rectangle(`1..${n}`, b, c, nFrom, nTo),
        ];
        for (const range of ranges) expect(expectTrialDivision(range, p - 20n, p + 20n).primes).toContain(p);
      }
    },
  );

  it('keeps a prime that is itself among the sieving primes, and the number 1', () => {
    for (const b of [2, 3, 4, 6]) {
      for (const c of [1, -1] as const) {
        expectTrialDivision(rectangle('1..12', b, c, 1, 9), 0n, 1500n);
        expectTrialDivision({ family: 'cullen', nFrom: 1, nTo: 9, form: { b, c } }, 0n, 1500n);
      }
    }
    for (const [p, range] of [
      [2n ** 61n - 1n, rectangle('1..9', 2, -1, 50, 70)],
      [2n * 3n ** 30n + 1n, rectangle('1..9', 3, 1, 20, 50)],
      [30n * 2n ** 30n - 1n, { family: 'cullen', nFrom: 1, nTo: 40, form: { b: 2, c: -1 } }],
    ] as const) {
      expect(isPrime(p)).toBe(true);
      expect(expectTrialDivision(range, p, p).cells).toHaveLength(0);
    }
  });

  it('gives 2 as the least factor of the even half of a large range', () => {
    const range = rectangle('1..200', 5, -1, 1, 40);
    const { primes } = expectTrialDivision(range, 2n, 20n);
    expect(primes.filter((p) => p === 2n)).toHaveLength(80 * 40);
  });
});

describe.each<Range>([
  rectangle('1..9,25', 2, -1, 1, 24),
  rectangle('1..8', 3, -1, 1, 20),
  rectangle('1..4,27,4294967290..4294967299', 12, -1, 1, 12),
  rectangle('1..8', 16, 1, 1, 20),
  rectangle('1..4', 1_048_573, 1, 1, 20),
  { family: 'cullen', nFrom: 1, nTo: 100, form: { b: 2, c: -1 } },
  { family: 'cullen', nFrom: 1, nTo: 100, form: { b: 9, c: 1 } },
])('the small sieve of range %#', (region) => {
  const candidateAt = cellReader(region);
  const sieved = smallSieve(region);

  it('gives each number the fate that it has alone, and keeps every prime', () => {
    const { survivors, factors, algebraic } = sieved;
    for (let cell = 0; cell < countCandidates(region); cell++) {
      const alone = smallFactor(candidateAt(cell));
      expect(factors.primes[factors.cells.indexOf(cell)]).toBe(
        alone?.kind === 'prime' ? alone.factor : undefined,
      );
      expect(algebraic.includes(cell)).toBe(alone?.kind === 'algebraic');
      const value = valueOf(candidateAt(cell));
      if (value < 2n ** 40n)
        expect(hasCell(survivors, cell), formatRange(region)).toBe(value === 1n || isPrime(value));
    }
  });

  it('is confirmed, and is caught when it drops a survivor for any reason', () => {
    expect(findUnconfirmed(region, undefined, sieved)).toBeUndefined();
    for (const cell of [...cellsOf(sieved.survivors)].slice(0, LONG ? undefined : 8)) {
      const members = allOf(region)
        .fill(0)
        .with(cell >>> 3, 1 << (cell & 7));
      for (const hint of [1n, 2n, 3n, 5n, valueOf(candidateAt(cell)) % 2n ** 32n]) {
        const factors = { cells: Uint32Array.of(cell), primes: BigUint64Array.of(hint) };
        const survivors = new Uint8Array(members.length);
        expect(findUnconfirmed(region, members, { ...sieved, survivors, factors })).toBe(cell);
      }
    }
  });
});

it('removes from a range in base 16 just what it removes in base 2', () => {
  for (const c of [1, -1] as const) {
    const [written, plain] = [rectangle('1..100', 16, c, 1, 150), rectangle('1..100', 2, c, 1, 603)];
    const [left, plainLeft] = [smallSieve(written).survivors, smallSieve(plain).survivors];
    const candidateAt = cellReader(written);
    const differs = (cell: number): boolean =>
      hasCell(left, cell) !== hasCell(plainLeft, Number(positionOf(plain, candidateAt(cell))));
    expect([...cellsOf(allOf(written))].filter(differs)).toEqual([]);
  }
});

it('refuses runs of k that are in another base', () => {
  const range: Range = { family: 'proth', ks: readKs('1..7'), nFrom: 1, nTo: 2, form: { b: 5, c: 1 } };
  expect(() => sieveRegion(range, fullBitmap(8), 2n, 9n)).toThrow(/base 5/);
});
