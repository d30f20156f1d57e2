import { expect, it } from 'vitest';
import { LONG, truthTable } from '../methods/testing/oracles.js';
import { candidateOf, type Form, isProperFactor } from '../numbers/index.js';
import { algebraicFactor } from './algebraic.js';
import { type CoveringSet, coveringSet } from './covering.js';

// The first two are from OEIS A076336; the third is covered by the factors of 2^64 − 1.
it.each([
  [78_557n, 36, [3, 5, 7, 13, 19, 37, 73]],
  [271_129n, 24, [3, 5, 7, 13, 17, 241]],
  [201_446_503_145_165_177n, 64, [3, 5, 17, 257, 641, 65_537, 6_700_417]],
  [78_557n + 2n * 70_050_435n * 65_000_000_000n, 36, [3, 5, 7, 13, 19, 37, 73]],
])('covers k = %s', (k, period, primes) => {
  expect(coveringSet(k)).toEqual({ period, primes });
  for (let n = 1; n <= period; n++)
    expect(primes.some((p) => isProperFactor(BigInt(p), { k, n }))).toBe(true);
});

it('covers no k below 78557', () => {
  for (let k = 1n; k < 78_557n; k += 2n) if (coveringSet(k) !== undefined) expect.fail(`k = ${k}`);
  expect(coveringSet(78_557n)).toBeDefined();
});

it('gives the published set of each Sierpiński number', () => {
  const lines = truthTable('sierpinski-numbers.txt').map((row) => row.join(' '));
  const found = lines.map((line) => {
    const k = BigInt(line.split(' ')[0]!);
    return `${k} ${coveringSet(k)?.period}: ${coveringSet(k)?.primes.join(' ')}`;
  });
  expect(found).toEqual(lines);
});

// The first three are the least known Riesel number, and the conjectured least k of base 5 for each sign.
it.each<[bigint, number, Form['c'], CoveringSet | undefined]>([
  [509_203n, 2, -1, { period: 24, primes: [3, 5, 7, 13, 17, 241] }],
  [159_986n, 5, 1, { period: 12, primes: [3, 7, 13, 31, 601] }],
  [346_802n, 5, -1, { period: 12, primes: [3, 7, 13, 31, 601] }],
  [4n, 14, 1, { period: 2, primes: [3, 5] }],
  [27n, 12, -1, { period: 2, primes: [13], algebraic: [2] }],
  [9n, 4, -1, { period: 1, primes: [], algebraic: [2] }],
  [2500n, 16, 1, { period: 1, primes: [], algebraic: [4] }],
  [8n, 27, 1, { period: 1, primes: [], algebraic: [3] }],
  [7n, 5, 1, { period: 1, primes: [2] }],
  [2n, 1_048_574, -1, undefined],
  [1_048_572n, 1_048_574, 1, { period: 1, primes: [1_048_573] }],
  // Each of these has one prime, at n = 1: 2 and 3.
  [1n, 3, -1, undefined],
  [1n, 4, -1, undefined],
  [44_745_755n ** 4n, 2, 1, undefined],
])('gives k = %s in base %i with c = %i the set %j', (k, b, c, set) => {
  expect(coveringSet(k, { b, c })).toEqual(set);
});

it('gives only sets that leave no n without a proper factor', () => {
  const bases = LONG ? Array.from({ length: 149 }, (_, at) => at + 2) : [4, 9, 12, 14, 24];
  const seen = { plain: 0, algebraic: 0 };
  for (const form of bases.flatMap((b): Form[] => [
    { b, c: 1 },
    { b, c: -1 },
  ])) {
    for (let k = 1n; k <= 150n; k++) {
      const set = k % BigInt(form.b) === 0n ? undefined : coveringSet(k, form);
      if (set === undefined) continue;
      seen[set.algebraic ? 'algebraic' : 'plain']++;
      for (let n = 1; n <= 2 * set.period + 2; n++) {
        const candidate = candidateOf(k, n, form);
        if (set.primes.some((p) => isProperFactor(BigInt(p), candidate))) continue;
        if (!set.algebraic || !algebraicFactor(candidate)) expect.fail(`k = ${k}, b = ${form.b}, n = ${n}`);
      }
    }
  }
  expect(Math.min(seen.plain, seen.algebraic)).toBeGreaterThan(10);
});
