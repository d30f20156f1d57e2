import {
  BUCKET_CELLS,
  forEachSurvivor,
  HUNTS,
  joinSurvivors,
  kAt,
  ksOf,
  lineOf,
  partOf,
  placeOf,
  proveMembers,
  survivorsOf,
  valuesOf,
  withoutPlaces,
} from '@prothgrid/shared/hunts';
import { modPow, primesUpTo, seededRandom } from '@prothgrid/shared/math';
import { bigintArithmetic } from '@prothgrid/shared/ring';
import { describe, expect, it } from 'vitest';
// oxlint-disable-next-line no-restricted-imports -- helpers for tests are not built, so they have no entry
import { gp, hasGp, LONG } from '../../../shared/src/methods/testing/oracles.js';
import { loadAddon } from '../addon/index.js';
import { huntKernels, MAX_SLICE_CELLS, sieveDeep, sieveSlice } from './index.js';

const kernels = huntKernels();
const addon = loadAddon('hunts');

function cellsOf(survivors) {
  const cells = [];
  forEachSurvivor(survivors, (cell) => cells.push(cell));
  return cells;
}

/** By trial division: the least proper prime factor of a member, for each cell. */
function leastFactors(line, depth) {
  const primes = primesUpTo(depth).map(BigInt);
  return Array.from({ length: line.cells }, (_, cell) => {
    const values = valuesOf(line.hunt, kAt(line, cell), line.n);
    return primes.find((p) => values.some((value) => value % p === 0n && value !== p));
  });
}

describe.each(HUNTS)('the sieves for %s', (hunt) => {
  it.each([
    ['whose members are primes of the sieve', 1, 1n, 3000n],
    ['at a large n', 1000, 10n ** 12n, 10n ** 12n + 9000n],
    ['at the largest k', 61, 2n ** 63n - 9000n, 2n ** 63n - 1n],
  ])('agree with trial division on a line %s', (_, n, kFrom, kTo) => {
    const line = lineOf(hunt, n, kFrom, kTo);
    const least = leastFactors(line, 4000);
    const shallow = [...least.keys()].filter((cell) => !(least[cell] <= 50n));
    const removed = [...shallow.keys()].filter((place) => least[shallow[place]] !== undefined);
    expect(removed.length).toBeGreaterThan(5);
    for (const kernel of kernels) {
      const list = sieveSlice(line, 50n, { kernel });
      expect(cellsOf(list), kernel).toEqual(shallow);
      const { places, factors } = sieveDeep(line, list, 51n, 4000n, { kernel });
      expect([[...places], [...factors]], kernel).toEqual([removed, removed.map((at) => least[shallow[at]])]);
      expect(sieveSlice(line, 4000n, { kernel }), kernel).toEqual(withoutPlaces(list, places));
    }
  });

  it('give the same in one slice as in two that are joined and sieved on, through every way of marking', () => {
    const line = { hunt, n: 2, firstK: 3n, cells: 70 * BUCKET_CELLS + 17 };
    const depth = 2n ** 20n + 30_000n;
    const cut = 3 * BUCKET_CELLS;
    const expected = cellsOf(sieveSlice(line, depth, { kernel: 'bigint' })).join();
    for (const kernel of kernels.slice(0, -1)) {
      expect(cellsOf(sieveSlice(line, depth, { kernel })).join() === expected, kernel).toBe(true);
      const parts = [partOf(line, 0, cut), partOf(line, cut, Infinity)];
      const list = joinSurvivors(parts.map((part) => sieveSlice(part, 1000n, { kernel })));
      const left = withoutPlaces(list, sieveDeep(line, list, 1001n, depth, { kernel }).places);
      expect(cellsOf(left).join() === expected, kernel).toBe(true);
    }
  });

  // Primes on each side of the limit of doubles, and the last below 2^62.
  it.each([2n ** 50n - 27n, 2n ** 50n + 55n, 2n ** 62n - 57n])('find a multiple of %d', (p) => {
    const step = hunt === 'divisors' ? 2n : 6n;
    // k·2^n ≡ −1, or for a Sophie Germain pair 2k·2^n ≡ 1.
    const multipleAt = (n) => {
      const inverse = modPow((p + 1n) / 2n, BigInt(hunt === 'germain' ? n + 1 : n), p);
      return { n, k: hunt === 'germain' ? inverse : p - inverse };
    };
    const { n, k } = Array.from({ length: 60 }, (_, at) => multipleAt(1_290_000 + at)).find(
      (each) => each.k % step === step / 2n,
    );
    const line = { hunt, n, firstK: k - 70_000n * step, cells: 70_001 };
    const list = survivorsOf([5, 69_999, 70_000], line.cells);
    for (const kernel of kernels) {
      const removals = sieveDeep(line, list, p - 50n, p + 50n, { kernel });
      expect(removals, kernel).toEqual({ places: Uint32Array.of(2), factors: BigUint64Array.of(p) });
    }
  });
});

it.runIf(hasGp).each(['twins', 'germain'])('leaves just the %s of PARI/GP in seeded ranges', (hunt) => {
  const random = seededRandom(hunt === 'twins' ? 1n : 2n);
  let pairs = 0;
  for (let round = 0; round < (LONG ? 100 : 6); round++) {
    const [n, kFrom] = [1 + Number(random(70n)), 2n + random(1n << random(63n))];
    const line = lineOf(hunt, n, kFrom, kFrom + 4000n);
    const ks = [...ksOf(line, sieveSlice(line, 10_000n))];
    const other = hunt === 'twins' ? `k*2^${n}+1` : `k*2^${n + 1}-1`;
    const [expected] = gp(
      `print([k | k <- [${kFrom}..${kFrom + 4000n}], k%2 && isprime(k*2^${n}-1) && isprime(${other})])`,
    );
    const found = ks.filter((k) => proveMembers(hunt, k, n, bigintArithmetic));
    expect(`[${found.join(', ')}]`, `n = ${n}`).toBe(expected);
    pairs += found.length;
  }
  expect(pairs).toBeGreaterThan(5);
});

// From Chris Caldwell's Prime Pages.
it.each([
  ['twins', 697_053_813n, 16_352],
  ['germain', 2_375_063_906_985n, 19_380],
])('keeps the published %s at k = %d', (hunt, k, n) => {
  const line = lineOf(hunt, n, k - 60_000n, k + 60_000n);
  const list = sieveSlice(line, 100_000n);
  expect(list.lows.length).toBeLessThan(line.cells / 40);
  expect(placeOf(list, 10_000)).toBeDefined();
});

it.each(kernels)('sieves the greatest k, which lie on no line of pairs, on %s', (kernel) => {
  const line = lineOf('twins', 100, 2n ** 63n - 3n, 2n ** 63n - 1n);
  const list = sieveSlice(line, 1000n, { kernel });
  expect(list).toEqual(survivorsOf([], 0));
  expect(sieveDeep(line, list, 1001n, 2000n, { kernel }).places).toHaveLength(0);
});

describe('wrong arguments', () => {
  const line = lineOf('twins', 100, 1n, 1000n);
  const list = survivorsOf([1, 5], line.cells);

  it.each([
    [{ firstK: 5n }, 'multiples of 3'],
    [{ firstK: -3n }, 'odd k'],
    [{ firstK: 2n ** 63n - 5n }, '2^63'],
    [{ n: 0 }, 'n from 1'],
    [{ cells: MAX_SLICE_CELLS + 1 }, 'cells'],
    [{ cells: 0.5 }, 'cells'],
  ])('are refused: %o', (change, message) => {
    expect(() => sieveSlice({ ...line, ...change }, 10n)).toThrow(message);
    for (const kernel of addon?.kernels ?? [])
      expect(() => addon.slice(kernel, { ...line, ...change }, 10n)).toThrow('Expected');
  });

  it('are refused: a prime from 2^62 up, or a list of another line', () => {
    expect(() => sieveDeep(line, list, 5n, 2n ** 62n)).toThrow('2^62');
    expect(() => sieveDeep({ ...line, cells: 2 ** 17 }, list, 5n, 9n)).toThrow('list');
  });

  it.runIf(addon).each([
    [
      [0, 3],
      [1, 5],
    ],
    [
      [1, 2],
      [1, 5],
    ],
    [
      [0, 2],
      [5, 1],
    ],
    [
      [0, 2],
      [1, 60_000],
    ],
    [[], []],
  ])('never reach memory: starts %j and lows %j', (starts, lows) => {
    const deep = () =>
      addon.deep(addon.kernels[0], line, Uint32Array.from(starts), Uint16Array.from(lows), 5n, 99n);
    expect(deep).toThrow('Expected');
  });
});
