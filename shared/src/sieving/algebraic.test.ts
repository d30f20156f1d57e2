import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { gp, hasGp, LONG } from '../methods/testing/oracles.js';
import { parseNumber } from '../notation/index.js';
import { candidateOf, type Form, formatCandidate, MAX_N, RIESEL, valueOf } from '../numbers/index.js';
import { cellReader, countCandidates, formatRange, kSetOf, type Region } from '../regions/index.js';
import { algebraicCells } from './algebraic-cells.js';
import { algebraicFactor, confirmsAlgebraicForm } from './algebraic.js';

describe('algebraicFactor', () => {
  it.each([
    [27n, 21, '3*2^7+1'],
    [1n, 20, '2^4+1'],
    [81n, 10, '9*2^5+3*2^3+1'],
    [3n ** 37n, 37, '3*2^1+1'],
    [1n, 99_999_989, '2^1+1'],
    [(10n ** 30n + 1n) ** 5n, MAX_N, `${10n ** 30n + 1n}*2^20000000+1`],
  ])('splits %s*2^%i+1', (k, n, expression) => {
    expect(algebraicFactor({ k, n })?.expression).toBe(expression);
  });

  it('gives only proper factors, and so spares 5 = 4·1⁴ + 1 and the Fermat primes', () => {
    const spared: number[] = [];
    for (const k of [1n, 9n, 27n, 81n, 125n, 243n, 625n, 729n, 2187n, 3n ** 12n]) {
      for (let n = 1; n <= 70; n++) {
        const found = algebraicFactor({ k, n });
        if (found === undefined) {
          if (k === 1n) spared.push(n);
          continue;
        }
        const [factor, value] = [parseNumber(found.expression).value, valueOf({ k, n })];
        expect([factor > 1n, factor < value, value % factor]).toEqual([true, true, 0n]);
      }
    }
    expect(spared).toEqual([1, 2, 4, 8, 16, 32, 64]);
  });

  it.each([
    [9n, 6],
    [27n, 4],
    [81n, 4],
    [2_097_151n ** 3n + 2n, 3],
  ])('finds none in %s*2^%i+1', (k, n) => {
    expect(algebraicFactor({ k, n })).toBeUndefined();
  });
});

it.each([
  [1n, 2, 1n, 4],
  [3n, 5, 3n, 1],
  [9n, 2, 3n, 2],
  [27n, 4, 3n, 3],
  [29n, 3, 3n, 3],
  [81n, 4, 3n, 4],
  [81n, 2, -3n, 4],
  [1n, 0, 1n, 3],
  [27n, 3, 3n, 3.5],
  [27n, 3, 3n, 2 ** 40 + 1],
])('refuses the false form of %s*2^%i+1 with root %s and exponent %d', (k, n, root, exponent) => {
  expect(confirmsAlgebraicForm({ k, n }, { root, exponent })).toBe(false);
});

it('lists just the cells of a region that have an algebraic factor', () => {
  const run = fc
    .tuple(fc.constantFrom(1n, 27n, 81n, 243n, 729n, 55_107n ** 4n, 2_097_151n ** 3n), fc.nat(6), fc.nat(60))
    .map(([power, below, above]) => ({
      from: power > 6n ? power - BigInt(below) : power,
      to: power + BigInt(above),
    }));
  const regions = fc
    .tuple(
      fc.option(fc.array(run, { minLength: 1, maxLength: 3 })),
      fc.integer({ min: 1, max: 60 }),
      fc.nat(15),
    )
    .map(([runs, nFrom, rows]): Region =>
      runs === null
        ? { family: 'cullen', nFrom, nTo: nFrom + 200 * rows }
        : { family: 'proth', ks: kSetOf(runs), nFrom, nTo: nFrom + rows },
    );
  fc.assert(
    fc.property(regions, (region) => {
      const candidateAt = cellReader(region);
      const cells = Array.from({ length: Number(countCandidates(region)) }, (_, cell) => cell);
      expect(new Set(algebraicCells(region))).toEqual(
        new Set(cells.filter((cell) => algebraicFactor(candidateAt(cell)))),
      );
    }),
    { seed: 1, numRuns: 50 },
  );
});

describe('other forms', () => {
  it.each<[bigint, number, number, Form['c'], string | undefined]>([
    [9n, 2, 10, -1, '3*2^5-1'],
    [1n, 2, 4, -1, '2^2-1'],
    [27n, 12, 7, -1, '18*12^3-1'],
    [27n, 12, 1, -1, '18-1'],
    [4n, 5, 8, 1, '2*5^4+2*5^2+1'],
    [1n, 18, 2, 1, '18^1+6+1'],
    [8n, 27, 5, 1, '2*3^5+1'],
    [1n, 3, 7, -1, '3^1-1'],
    [1n, 2, 1, -1, undefined],
    [1n, 2, 2, -1, undefined],
    [1n, 2, 11, -1, undefined],
    [1n, 2, 82_589_933, -1, undefined],
    [81n, 5, 4, 1, undefined],
    [27n, 12, 2, -1, undefined],
  ])('%s*%i^%i with c = %i has the factor %s', (k, b, n, c, expression) => {
    expect(algebraicFactor(candidateOf(k, n, { b, c }))?.expression).toBe(expression);
  });

  it('finds an exponent above the length of k', () => {
    // 2^9·3 · (2·3^8)^62 = (2·3^7)^71.
    const [k, form] = [1536n, { b: 13_122, c: 1 } as const];
    expect(algebraicFactor({ k, n: 62, form })?.expression).toBe('4374+1');
    const ks = kSetOf([{ from: k, to: k }], form.b);
    expect([...algebraicCells({ family: 'proth', ks, nFrom: 1, nTo: 200, form })]).toEqual([61, 132]);
  });

  it('refuses a trivial factor, the wrong sign, and an exponent that would make a huge power', () => {
    expect(confirmsAlgebraicForm({ k: 1n, n: 13, form: RIESEL }, { root: 1n, exponent: 13 })).toBe(false);
    expect(confirmsAlgebraicForm({ k: 81n, n: 6, form: RIESEL }, { root: 3n, exponent: 4 })).toBe(false);
    const candidate = candidateOf(2n, 4_000_000, { b: 1_000_003, c: -1 });
    expect(confirmsAlgebraicForm(candidate, { root: 2n, exponent: 2 ** 32 - 1 })).toBe(false);
  });

  const anyRegion = fc
    .record({
      b: fc.constantFrom(
        2,
        3,
        4,
        5,
        6,
        8,
        9,
        10,
        12,
        16,
        18,
        24,
        27,
        36,
        50,
        64,
        72,
        144,
        383,
        1024,
        786_432,
        2 ** 20,
      ),
      c: fc.constantFrom(1 as const, -1 as const),
      centres: fc.option(
        fc.array(fc.tuple(fc.bigInt(1n, 6n), fc.bigInt(1n, 7n), fc.bigInt(0n, 9n), fc.bigInt(0n, 7n)), {
          minLength: 1,
          maxLength: 4,
        }),
      ),
      nFrom: fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 60 })),
      rows: fc.nat(24),
    })
    .map(({ b, c, centres, nFrom, rows }): Region => {
      if (centres === null) return { family: 'cullen', nFrom, nTo: nFrom + 10 * rows, form: { b, c } };
      const runs = centres
        .map(([root, exponent, twos, threes]) => root ** exponent * 2n ** twos * 3n ** threes)
        .map((k) => ({ from: k, to: k + 1n }));
      const ks = kSetOf([{ from: 1n, to: 9n }, ...runs], b);
      return { family: 'proth', ks, nFrom, nTo: nFrom + rows, form: { b, c } };
    });

  it.skipIf(!hasGp)(
    'removes just the numbers that PARI/GP finds to be powers, each by a proper factor',
    () => {
      const regions = fc.sample(anyRegion, { seed: 2, numRuns: LONG ? 2000 : 50 });
      const candidates = regions.map((region) => {
        const candidateAt = cellReader(region);
        return Array.from({ length: Number(countCandidates(region)) }, (_, cell) => candidateAt(cell));
      });
      const answers = gp(
        `splits(x, c) = my(e = ispower(x, , &r)); if (c < 0, e && (r > 2 || !isprime(e)), ` +
          `(e && e >> valuation(e, 2) > 1) || (x > 4 && x % 4 == 0 && ispower(x / 4, 4)));\n` +
          candidates
            .map((list, at) => {
              const c = regions[at]!.form!.c;
              return `print(concat([Str(splits(x - (${c}), ${c})) | x <- [${list.map(formatCandidate).join()}]]))`;
            })
            .join('\n'),
      );
      expect(answers.join('')).toMatch(/^[01]*1[01]*$/);
      regions.forEach((region, at) => {
        const cells = new Set(algebraicCells(region));
        const found = candidates[at]!.map(algebraicFactor);
        expect(found.map((_, cell) => Number(cells.has(cell))).join(''), formatRange(region)).toBe(
          answers[at],
        );
        expect(found.map((factor) => Number(factor !== undefined)).join('')).toBe(answers[at]);
        for (const cell of cells) {
          const [factor, value] = [
            parseNumber(found[cell]!.expression).value,
            valueOf(candidates[at]![cell]!),
          ];
          if (factor <= 1n || factor >= value || value % factor !== 0n) expect.fail(`${factor} and ${value}`);
        }
      });
    },
  );
});
