import { describe, expect, it } from 'vitest';
import { seededRandom } from '../math/index.js';
import { bigintArithmetic } from '../ring/index.js';
import {
  BUCKET_CELLS,
  fermatMultipleOf,
  forEachSurvivor,
  joinSurvivors,
  kAt,
  ksOf,
  lineOf,
  packCells,
  packSurvivors,
  partOf,
  partsOfPacked,
  placeOf,
  removeCells,
  proveMembers,
  sumOfWords,
  survivorsOf,
  unpackSurvivors,
  valuesOf,
  withoutPlaces,
} from './index.js';

describe('a line', () => {
  it.each([
    ['divisors', 1n, 9n, [1n, 3n, 5n, 7n, 9n]],
    ['divisors', 2n, 8n, [3n, 5n, 7n]],
    ['divisors', 4n, 4n, []],
    ['twins', 1n, 21n, [3n, 9n, 15n, 21n]],
    ['germain', 4n, 20n, [9n, 15n]],
    ['germain', 4n, 8n, []],
  ])('of %s from %d to %d has the k that can be hits', (hunt, from, to, ks) => {
    const line = lineOf(hunt, 7, from, to);
    expect(Array.from({ length: line.cells }, (_, cell) => kAt(line, cell))).toEqual(ks);
  });

  it('is cut into parts that end with it', () => {
    const line = lineOf('twins', 7, 1n, 59n);
    expect([0, 8, 12].map((first) => partOf(line, first, 4))).toMatchObject([
      { firstK: 3n, cells: 4 },
      { firstK: 51n, cells: 2 },
      { cells: 0 },
    ]);
  });

  it('is refused where its cells cannot be counted exactly', () => {
    expect(() => lineOf('divisors', 7, 1n, 2n ** 62n)).toThrow('2^53');
  });

  it('has members, of which a twin is named after the larger and a Sophie Germain pair after the smaller', () => {
    expect(['divisors', 'twins', 'germain'].map((hunt) => valuesOf(hunt, 3n, 2))).toEqual([
      [13n],
      [13n, 11n],
      [11n, 23n],
    ]);
  });
});

describe('a list of survivors', () => {
  const random = seededRandom(18n);
  const CELLS = 5 * BUCKET_CELLS + 9;
  const edges = [0, BUCKET_CELLS - 1, BUCKET_CELLS, 4 * BUCKET_CELLS, CELLS - 1];
  const drawn = Array.from({ length: 300 }, () => Number(random(2n * BigInt(BUCKET_CELLS))));
  // Two buckets stay empty.
  const cells = [...new Set([...edges, ...drawn])].toSorted((a, b) => a - b);
  const list = survivorsOf(cells, CELLS);

  it('gives its cells back, from any place', () => {
    for (const first of [0, 1, 150, cells.length - 2, cells.length]) {
      const seen = [];
      forEachSurvivor(list, (cell, place) => seen.push([place, cell]), first);
      expect(seen).toEqual([...cells.entries()].slice(first));
    }
    const line = { hunt: 'twins', n: 5, firstK: 2n ** 62n - 1n, cells: CELLS };
    expect([...ksOf(line, list, 3, 9)]).toEqual(cells.slice(3, 9).map((cell) => kAt(line, cell)));
  });

  it('finds each of its cells, and no other', () => {
    for (const cell of [...cells, ...cells.map((each) => each + 1), 2 * BUCKET_CELLS, 9 * BUCKET_CELLS])
      expect(placeOf(list, cell) ?? -1).toBe(cells.indexOf(cell));
  });

  it('is packed and read back, and refused when it is damaged', () => {
    const packed = packSurvivors(list);
    expect(unpackSurvivors(packed, CELLS)).toEqual(list);
    expect([...packSurvivors(survivorsOf([0, 1, 200], 300))]).toEqual([1, 0, 0, 0xc6, 1]);
    expect(unpackSurvivors(Uint8Array.of(1), 9)).toEqual(survivorsOf([], 9));
    expect(() => unpackSurvivors(packed, CELLS - 1)).toThrow('past the end');
    expect(() => unpackSurvivors(packed.subarray(0, -1), CELLS)).toThrow('cut short');
    expect(() => unpackSurvivors(Uint8Array.of(1, ...Array(200).fill(0x80), 0), CELLS)).toThrow(
      'past the end',
    );
    for (const other of [[], [2, 0]])
      expect(() => unpackSurvivors(Uint8Array.from(other), CELLS)).toThrow('version 1');
  });

  it('is read in parts, and loses cells without being unpacked', () => {
    // Gaps of one, two and three bytes, and runs of removals that join them.
    const many = [0];
    for (let at = 1; at < 20_000; at++) many.push(many.at(-1)! + [1, 127, 128, 129, 16_385][at % 5]!);
    const end = many.at(-1)! + 1;
    const parts = [...partsOfPacked(packCells(many), end)];
    expect(parts.map((part) => part.length)).toEqual([8192, 8192, 3616]);
    expect(parts.flat()).toEqual(many);
    const gone = new Set(many.filter((_, at) => at % 7 < 3 || at === many.length - 1));
    const kept = many.filter((cell) => !gone.has(cell));
    expect(removeCells(packCells(many), end, [...gone, 5, 0, end + 9].toReversed())).toEqual({
      packed: packCells(kept),
      count: kept.length,
      removed: gone,
    });
    expect(removeCells(packCells([4]), 9, [4])).toMatchObject({ packed: Uint8Array.of(1), count: 0 });
    expect(() => removeCells(Uint8Array.of(2, 0), 9, [])).toThrow('version 1');
  });

  it.each([3n, 2n ** 32n - 7n, 2n ** 63n - 2n ** 32n - 5n])(
    'gives its k, and their sum, across halves from %d',
    (firstK) => {
      const line = { hunt: 'twins', n: 7, firstK, cells: CELLS } as const;
      const ks = cells.map((cell) => firstK + 6n * BigInt(cell));
      expect([...ksOf(line, list)]).toEqual(ks);
      expect(sumOfWords(ksOf(line, list).subarray(1))).toBe(ks.slice(1).reduce((a, b) => a + b));
    },
  );

  it('is the join of its slices', () => {
    const slice = (from, to) =>
      survivorsOf(
        cells.filter((cell) => cell >= from && cell < to).map((cell) => cell - from),
        to - from,
      );
    const cuts = [BUCKET_CELLS, 2 * BUCKET_CELLS, 4 * BUCKET_CELLS, CELLS];
    expect(joinSurvivors(cuts.map((to, at) => slice(cuts[at - 1] ?? 0, to)))).toEqual(list);
  });

  it('loses just the places that are removed', () => {
    const places = [...cells.keys()].filter((place) => place % 3 === 0 || place === cells.length - 1);
    const kept = cells.filter((_, place) => !places.includes(place));
    expect(withoutPlaces(list, Uint32Array.from(places))).toEqual(survivorsOf(kept, CELLS));
    const own = survivorsOf(cells, CELLS);
    expect(withoutPlaces(own, Uint32Array.from(places), own.lows)).toEqual(survivorsOf(kept, CELLS));
    for (const wrong of [[2, 2], [3, 1], [cells.length]])
      expect(() => withoutPlaces(list, Uint32Array.from(wrong))).toThrow('ascending');
  });
});

describe('a hit', () => {
  it('has a proof for each member', () => {
    // 4107·2^100 ± 1 are twins, by PARI/GP.
    const decisions = proveMembers('twins', 4107n, 100, bigintArithmetic);
    expect(decisions.map(({ value, certificate }) => [value, Boolean(certificate)])).toEqual(
      valuesOf('twins', 4107n, 100).map((value) => [value, true]),
    );
    // 3·2^4 − 1 is prime, but 3·2^4 + 1 and 3·2^5 − 1 are not.
    expect(['twins', 'germain'].map((hunt) => proveMembers(hunt, 3n, 4, bigintArithmetic))).toEqual([
      undefined,
      undefined,
    ]);
  });

  it('is no composite, though that may divide a Fermat number', () => {
    expect(fermatMultipleOf(19_009_615n, 14, 2, bigintArithmetic)).toEqual({ a: 2, b: 1, m: 11 });
    expect(proveMembers('divisors', 19_009_615n, 14, bigintArithmetic)).toBeUndefined();
    expect(fermatMultipleOf(3n, 2, 2, bigintArithmetic)).toBeUndefined();
  });
});
