import { MAX_N, valueOf } from '@prothgrid/shared/numbers';
import {
  cellReader,
  cellsOf,
  countCandidates,
  fullBitmap,
  hasCell,
  readKs,
  type Region,
} from '@prothgrid/shared/regions';
import { expect, it } from 'vitest';
import { measureSieve } from './measure.js';
import { sieveKernels } from './region.js';
import { smallFactor, smallSieve } from './small.js';
import { isPrime } from './testing/oracle.js';

// The n ≤ 40 that give primes, from the tables of Ray Ballinger and Wilfrid Keller, prothsearch.com.
it.each([
  [1n, [1, 2, 4, 8, 16]],
  [9n, [1, 2, 3, 6, 7, 11, 14, 17, 33]],
  [27n, [2, 4, 7, 16, 19, 20, 22, 26, 40]],
  [81n, [1, 4, 5, 7, 12, 15, 16, 21, 25, 27, 32, 35, 36, 39]],
])('keeps the published primes of k = %s, a perfect power', (k, published) => {
  for (const kernel of sieveKernels()) {
    const { survivors } = smallSieve(
      { family: 'proth', ks: [{ from: k, to: k }], nFrom: 1, nTo: 40 },
      undefined,
      { kernel },
    );
    const kept = [...cellsOf(survivors)].map((cell) => cell + 1);
    expect(kept.filter((n) => isPrime(valueOf({ k, n })))).toEqual(published);
  }
});

it.each<Region>([
  { family: 'proth', ks: readKs('1..9,27,970299,4100625'), nFrom: 1, nTo: 60 },
  { family: 'cullen', nFrom: 1, nTo: 300 },
])('gives each number of a $family region the fate that it has alone', (region) => {
  const { survivors, factors, algebraic } = smallSieve(region);
  const candidateAt = cellReader(region);
  for (let cell = 0; cell < countCandidates(region); cell++) {
    const alone = smallFactor(candidateAt(cell));
    expect(factors.primes[factors.cells.indexOf(cell)]).toBe(
      alone?.kind === 'prime' ? alone.factor : undefined,
    );
    expect(algebraic.includes(cell)).toBe(alone?.kind === 'algebraic');
    expect(hasCell(survivors, cell)).toBe(alone === undefined);
  }
});

it('removes by form what no small prime divides, and touches only the members', () => {
  // Izotov's k: small primes cover three classes of n modulo 4, and 4x⁴ + 1 the other.
  const k = 44_745_755n ** 4n;
  const kinds = Array.from({ length: 120 }, (_, at) => smallFactor({ k, n: at + 1 })?.kind);
  expect(new Set(kinds)).toEqual(new Set(['prime', 'algebraic']));

  const region: Region = { family: 'proth', ks: readKs('970299'), nFrom: 1, nTo: 3000 };
  const whole = smallSieve(region);
  const part = smallSieve(region, fullBitmap(3000).fill(0, 100));
  expect(part.algebraic.length).toBeGreaterThan(0);
  expect(part.algebraic).toEqual(whole.algebraic.filter((cell) => cell < 800));
  expect(part.factors.cells).toEqual(whole.factors.cells.filter((cell) => cell < 800));
});

it('finds small factors past the limits of a search', () => {
  expect(smallFactor({ k: 5n, n: 2 * MAX_N })).toEqual({ kind: 'prime', factor: 3n });
  expect(smallFactor({ k: 2n ** 88n - 1n, n: 1 })).toBeUndefined();
});

it('measures a finite rate, even with nothing left to sieve', () => {
  for (const ks of ['3', '78557']) {
    const region: Region = { family: 'proth', ks: readKs(ks), nFrom: 1, nTo: 500 };
    const rate = measureSieve(region, smallSieve(region).survivors, 2n ** 30n);
    expect(rate > 0 && Number.isFinite(rate)).toBe(true);
  }
});
