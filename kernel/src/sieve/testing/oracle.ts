import { modPow, primesUpTo } from '@prothgrid/shared/math';
import { formOf, valueOf } from '@prothgrid/shared/numbers';
import {
  type Bitmap,
  cellReader,
  cellsOf,
  countCandidates,
  formatRange,
  fullBitmap,
  type Range,
} from '@prothgrid/shared/regions';
import { expect } from 'vitest';
import type { Factors } from '../factors.js';
import { SIEVE_METHODS, sieveKernels, type SieveOptions, sieveRegion } from '../region.js';

const BASES = primesUpTo(40).map(BigInt);

/** Miller's test to the first twelve primes, which no composite below 2^64 passes. */
export function isPrime(p: bigint): boolean {
  if (p < 2n || BASES.some((base) => p % base === 0n)) return BASES.includes(p);
  return BASES.every((base) => {
    for (let exponent = p - 1n; ; exponent /= 2n) {
      const power = modPow(base, exponent, p);
      if (power !== 1n) return power === p - 1n && exponent < p - 1n;
      if (exponent % 2n === 1n) return true;
    }
  });
}

/** What the sieve must give, by one division for each survivor and prime. */
function trialDivision(range: Range, survivors: Bitmap, from: bigint, to: bigint): Factors {
  const candidateAt = cellReader(range);
  let left = [...cellsOf(survivors)].map((cell) => ({ cell, ...candidateAt(cell) }));
  const found: [number, bigint][] = [];
  for (let p = from; p <= to; p++) {
    if (!isPrime(p)) continue;
    const powers = new Map<number, bigint>();
    left = left.filter(({ cell, ...candidate }) => {
      const { k, n } = candidate;
      const { b, c } = formOf(candidate);
      const before = powers.get(n - 1);
      const power =
        powers.get(n) ?? (before === undefined ? modPow(BigInt(b), BigInt(n), p) : (before * BigInt(b)) % p);
      powers.set(n, power);
      if ((k * power + BigInt(c)) % p !== 0n || (n < 64 && valueOf(candidate) === p)) return true;
      found.push([cell, p]);
      return false;
    });
  }
  found.sort(([a], [b]) => a - b);
  return {
    cells: Uint32Array.from(found, ([cell]) => cell),
    primes: BigUint64Array.from(found, ([, p]) => p),
  };
}

/** Every method on every kernel that this machine has, and the cost model's own choice. */
export function everyWay({ family }: Range): SieveOptions[] {
  // The other build of WebAssembly runs the same code as `wasm-plain` for p above 2^50.
  const isLong = process.env['PROTHGRID_LONG_TESTS'] === '1';
  return sieveKernels()
    .filter((kernel) => isLong || kernel !== 'wasm-plain')
    .flatMap((kernel) =>
      kernel === 'bigint'
        ? [{ kernel }]
        : [undefined, ...SIEVE_METHODS[family]].map((method) => ({ kernel, method })),
    );
}

export const allOf = (range: Range): Bitmap => fullBitmap(Number(countCandidates(range)));
export const textOf = ({ cells, primes }: Factors): string => `${cells.join()} by ${primes.join()}`;

export function expectTrialDivision(
  range: Range,
  from: bigint,
  to: bigint,
  survivors = allOf(range),
): Factors {
  const expected = trialDivision(range, survivors, from, to);
  const before = survivors.slice();
  for (const way of everyWay(range)) {
    const found = sieveRegion(range, survivors, from, to, way);
    expect(textOf(found), `${formatRange(range)} ${JSON.stringify(way)}`).toBe(textOf(expected));
  }
  expect(survivors.join()).toBe(before.join());
  return expected;
}

export function primeAtMost(limit: bigint): bigint {
  return isPrime(limit) ? limit : primeAtMost(limit - 1n);
}
