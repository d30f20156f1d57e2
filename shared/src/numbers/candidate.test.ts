import { describe, expect, it } from 'vitest';
import * as numbers from './index.js';

describe('a candidate', () => {
  it('has an odd k', () => {
    expect(numbers.candidateOf(6n, 188)).toEqual({ k: 3n, n: 189 });
    expect(numbers.formatCandidate(numbers.candidateOf(12n, 5))).toBe('3*2^7+1');
    expect(numbers.valueOf({ k: 3n, n: 5 })).toBe(97n);
  });

  it('is a Proth number only while k < 2^n', () => {
    const ks = [1n, 15n, 17n];
    expect(ks.map((k) => numbers.isProthNumber({ k, n: 4 }))).toEqual([true, true, false]);
  });

  it('knows its Cullen index, and has none unless it is a Cullen number', () => {
    expect(numbers.cullenCandidate(18496)).toEqual({ k: 289n, n: 18502 });
    const indices = new Map(
      Array.from({ length: 200 }, (_, i) => [(BigInt(i + 1) << BigInt(i + 1)) + 1n, i + 1]),
    );
    for (let k = 1n; k < 100n; k += 2n) {
      for (let n = 1; n < 150; n++) {
        expect(numbers.cullenIndexOf({ k, n })).toBe(indices.get(numbers.valueOf({ k, n })));
      }
    }
  });

  it('counts its digits without writing a large number out', () => {
    for (const k of [1n, 3n, 999n, numbers.MAX_K, 10n ** 30n + 1n]) {
      for (const n of [1, 10, 2000, 2001, 2136, 13301, 20909]) {
        expect(numbers.digitsOf({ k, n })).toBe(numbers.valueOf({ k, n }).toString().length);
      }
    }
    expect(numbers.digitsOf({ k: 10223n, n: 31172165 })).toBe(9383761);
  });

  it('accepts a factor only if it divides and is proper', () => {
    expect([0n, 1n, 5n, 97n, 194n].some((p) => numbers.isProperFactor(p, { k: 3n, n: 5 }))).toBe(false);
    expect([641n, 6700417n].every((p) => numbers.isProperFactor(p, { k: 1n, n: 32 }))).toBe(true);
    expect(numbers.isProperFactor(19n, { k: 351n, n: 1 })).toBe(true);
  });
});
