import { lineOf } from '@prothgrid/shared/hunts';
import { bitLength, modPow, seededRandom } from '@prothgrid/shared/math';
import { describe, expect, it } from 'vitest';
// oxlint-disable-next-line no-restricted-imports -- helpers for tests are not built, so they have no entry
import { gp, hasGp, LONG, truthTable } from '../../../shared/src/methods/testing/oracles.js';
import { loadAddon } from '../addon/index.js';
import { fermatResidues, huntDivisors, huntKernels } from './index.js';

const kernels = huntKernels();
const addon = loadAddon('hunts');

const residueOf = (k, n, base) =>
  BigInt.asUintN(64, modPow(BigInt(base), 1n << BigInt(n), (k << BigInt(n)) + 1n));

function hunt(n, kFrom, kTo, bases = [2], kernel) {
  return huntDivisors({ line: lineOf('divisors', n, kFrom, kTo), depth: 3000n, bases }, { kernel });
}

describe('residues', () => {
  const random = seededRandom(3n);
  /** With k at both ends of its size, where the limbs are fullest, and between. */
  const ksOfBits = (bits) => {
    const top = 1n << BigInt(bits - 1);
    return BigUint64Array.from([top, 2n * top - 1n, top + random(top), random(top)], (k) => k | 1n);
  };

  it.runIf(addon)('on limbs agree with BigInt, for each small n and each size of k', () => {
    let served = 0;
    for (let n = 1; n <= (LONG ? 420 : 110); n++) {
      for (let bits = LONG ? 1 : 1 + (n % 9); bits <= 63; bits += LONG ? 1 : 9) {
        const [ks, base] = [ksOfBits(bits), [2, 3, 12, 1024][(n + bits) % 4]];
        const expected = ks.map((k) => residueOf(k, n, base)).join();
        for (const kernel of addon.kernels) {
          const residues = addon.residues(kernel, n, base, ks);
          if (residues === undefined && n <= 12) continue;
          if (residues?.join() !== expected)
            expect.fail(`${kernel} is wrong at n = ${n}, with k = ${ks.join()}.`);
          served++;
        }
      }
    }
    expect(served).toBeGreaterThan(600 * addon.kernels.length);
  });

  // A shape's limbs narrow where their count passes a power of two. The last n are beyond all limbs.
  const LONG_NUMBERS = LONG ? Array.from({ length: 110 }, (_, at) => 421 + 37 * at) : [560, 1290, 1950, 4200];
  it.each([1, 2, 7, ...LONG_NUMBERS])('agree with BigInt at n = %d, on every kernel', (n) => {
    const ks = ksOfBits(n < 8 ? 2 : 63).subarray(0, n > 4000 ? 2 : 4);
    const expected = ks.map((k) => residueOf(k, n, 3));
    for (const kernel of kernels.filter((name) => name !== 'bigint' || n < 600))
      expect(fermatResidues(n, 3, ks, { kernel }), kernel).toEqual(expected);
  });

  it.each([
    [0, 2, 1n, 'n from 1'],
    [9, 1, 1n, 'base'],
    [9, 1025, 1n, 'base'],
    [9, 2, 0n, 'odd k'],
    [9, 2, 2n ** 63n + 1n, 'odd k'],
  ])('are refused for n = %d, base %d and k = %d', (n, base, k, message) => {
    expect(() => fermatResidues(n, base, BigUint64Array.of(k))).toThrow(message);
    for (const kernel of addon?.kernels ?? [])
      expect(() => addon.residues(kernel, n, base, BigUint64Array.of(k))).toThrow('Expected');
  });
});

describe('a block', () => {
  it('has the same survivors, checksum and divisors on every kernel', () => {
    const [first, ...others] = kernels.map((kernel) => hunt(14, 1n, 3000n, [2, 3], kernel));
    expect(first.divisors[0]).toMatchObject({
      k: 7n,
      divides: [{ a: 2, m: 12 }],
      decision: { verdict: 'prime' },
    });
    for (const other of others) expect(other).toEqual(first);
  });

  it('has a checksum that is the sum of the residues of its survivors', () => {
    const ks = [1n, 3n, 5n, 7n, 9n];
    const { survivors, checksum } = huntDivisors({
      line: lineOf('divisors', 90, 1n, 9n),
      depth: 2n,
      bases: [2, 5],
    });
    const sum = ks.reduce((total, k) => total + residueOf(k, 90, 2) + residueOf(k, 90, 5), 0n);
    expect([survivors, checksum]).toEqual([5, BigInt.asUintN(64, sum)]);
  });

  it('does not take a product of two divisors for one', () => {
    const k = 19_009_615n;
    expect(fermatResidues(14, 2, BigUint64Array.of(k))[0]).toBe(1n);
    expect(hunt(14, k, k)).toMatchObject({ survivors: 1, divisors: [] });
  });

  it('is of divisors only', () => {
    expect(() => huntDivisors({ line: lineOf('twins', 9, 1n, 9n), depth: 9n, bases: [2] })).toThrow('twins');
  });

  it('finds each published divisor near it, with its m', () => {
    const rows = truthTable('fermat-factors.txt')
      .map(([k, n, m]) => ({ k: BigInt(k), n: Number(n), m: Number(m) }))
      .filter(({ k, n }) => n <= (LONG ? 5000 : 500) && bitLength(k) <= 63);
    expect(rows.length).toBeGreaterThan(100);
    for (const { k, n, m } of rows) {
      const found = hunt(n, k > 300n ? k - 300n : 1n, k + 300n).divisors.find((divisor) => divisor.k === k);
      expect(found, `${k}·2^${n} + 1`).toMatchObject({
        divides: [{ a: 2, b: 1, m }],
        decision: { verdict: 'prime' },
      });
    }
  });

  it.runIf(hasGp)('finds just the divisors that PARI/GP does, in seeded ranges and five bases', () => {
    const random = seededRandom(4n);
    const bases = [2, 3, 6, 10, 12];
    let count = 0;
    for (let round = 0; round < (LONG ? 300 : 12); round++) {
      const [n, kFrom] = [
        round < 4 ? round + 1 : 1 + Number(random(80n)),
        round < 4 ? 1n : 1n + random(1n << random(8n)),
      ];
      const found = hunt(n, kFrom, kFrom + 600n, bases).divisors.flatMap(({ k, divides }) =>
        divides.map(({ a, m }) => `${k} ${a} ${m}`),
      );
      const expected = gp(
        `forstep(k = ${kFrom | 1n}, ${kFrom + 600n}, 2, N = k*2^${n}+1; if(isprime(N), foreach([${bases.join()}], b,` +
          ` for(m = 0, ${n}, if(Mod(b, N)^2^m == -1, print(k, " ", b, " ", m))))))`,
      );
      expect(found, `n = ${n}`).toEqual(expected.filter(Boolean));
      count += found.length;
    }
    expect(count).toBeGreaterThan(10);
  });
});
