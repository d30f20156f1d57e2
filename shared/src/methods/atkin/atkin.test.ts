import { describe, expect, it } from 'vitest';
import { jacobi, mod, modPow, seededRandom } from '../../math/index.js';
import { silent } from '../../powers/index.js';
import { bigintRing } from '../../ring/index.js';
import { decided, stepsOf } from '../testing/deciding.js';
import { integers } from '../testing/oracles.js';
import { lucasPeriodRoots, lucasRoots, periodRoot, powerRoots, type FreeRoot } from './free-roots.js';
import { qStrongTests } from './q-strong.js';

const random = seededRandom(1991n);

/** Random primes of about 70 bits in one residue class. */
function primesIn(residue: bigint, modulus: bigint): bigint[] {
  return integers(0, 8).map(() => {
    let prime = random(2n ** 66n) * modulus + residue;
    while (decided(prime).verdict !== 'prime') prime += modulus;
    return prime;
  });
}

const parametersFor = (p: bigint): bigint[] =>
  integers(3, 300)
    .filter((a) => jacobi(a - 2n, p) === 1 && jacobi(a + 2n, p) === -1)
    .slice(0, 4);

function expectRoots(roots: FreeRoot[], radicands: bigint[], p: bigint): void {
  expect(roots.map(({ radicand }) => radicand)).toEqual(radicands);
  expect(roots.map(({ root }) => (root * root) % p)).toEqual(radicands.map((radicand) => mod(radicand, p)));
}

describe('square roots from powers', () => {
  it.each([
    [3n, 4n, []],
    [5n, 8n, [-1n]],
  ])('for primes ≡ %s (mod %s)', (residue, modulus, others) => {
    for (const p of primesIn(residue, modulus)) {
      const square = random(p) ** 2n % p;
      expectRoots(powerRoots(bigintRing(p), square), [square, ...others], p);
    }
  });

  it.each([-3n, 5n, -7n, -11n, 13n])('give √%s by Gaussian periods', (radicand) => {
    const q = radicand < 0n ? -radicand : radicand;
    for (const p of primesIn(1n, 2n * q)) {
      const root = integers(2, 50)
        .map((a) => modPow(a, (p - 1n) / q, p))
        .find((x) => x !== 1n)!;
      expectRoots([periodRoot(bigintRing(p), q, root)], [radicand], p);
    }
  });
});

describe('square roots from Lucas sequences', () => {
  it.each([
    [1n, 4n, (a: bigint) => [2n - a]],
    [7n, 8n, (a: bigint) => [4n - a * a, 2n]],
    [3n, 8n, (a: bigint) => [4n - a * a, -2n]],
  ])('for primes ≡ %s (mod %s)', (residue, modulus, radicands) => {
    for (const p of primesIn(residue, modulus)) {
      for (const a of parametersFor(p)) expectRoots(lucasRoots(bigintRing(p), a), radicands(a), p);
    }
  });

  it.each([3n, 5n, 7n, 11n, 13n])('by the periods of order %s', (q) => {
    let found = 0;
    for (const p of primesIn(2n * q - 1n, 2n * q)) {
      for (const a of parametersFor(p)) {
        const roots = lucasPeriodRoots(bigintRing(p), a, q);
        if (roots.length > 0) expectRoots(roots, [q % 4n === 1n ? q : -q * (a * a - 4n)], p);
        found += roots.length;
      }
    }
    expect(found).toBeGreaterThan(12);
  });
});

describe('the q-strong test', () => {
  it('is the paper’s definition, for every base of some composites and primes', () => {
    for (const value of [91n, 109n, 217n, 341n, 541n, 1729n]) {
      const primes = [2n, 3n, 5n].filter((q) => value % q === 1n);
      for (const base of integers(1, Math.min(Number(value), 200))) {
        const expected = primes.map((q) => {
          let exponent = value - 1n;
          if (modPow(base, exponent, value) !== 1n) return 'witness';
          while (exponent % q === 0n && modPow(base, exponent, value) === 1n) exponent /= q;
          const root = modPow(base, exponent, value);
          return root === 1n || ((root ** q - 1n) / (root - 1n)) % value === 0n ? 'pass' : 'zero-divisor';
        });
        const results = qStrongTests(bigintRing(value), base, primes, silent);
        expect([...results.values()].map(({ kind }) => kind)).toEqual(expected);
      }
    }
  });
});

describe('Atkin’s test', () => {
  it('factors strong pseudoprimes by the 3-strong test', () => {
    expect([1373653n, 25326001n].map((value) => decided(value, 'atkin').factor)).toEqual([1657n, 2251n]);
  });

  it('factors a number by two roots of −1 that disagree', () => {
    const options = { bases: [2n, 7n] };
    expect(decided(46856248255981n, 'miller-rabin', options).verdict).toBe('probable-prime');
    expect(decided(46856248255981n, 'atkin', options).factor).toBe(4840261n);
    expect(stepsOf(46856248255981n, 'atkin', options).at(-2)).toContain('neither the earlier root');
  });

  it('catches by its Lucas test what passes every q-strong test', () => {
    expect(decided(341550071728321n, 'atkin')).toMatchObject({ verdict: 'composite', lucasParameter: 21n });
  });

  it('passes primes of every class', () => {
    const primes = [1n, 3n, 5n, 7n].flatMap((residue) => primesIn(residue, 8n));
    expect(new Set(primes.map((p) => decided(p, 'atkin').verdict))).toEqual(new Set(['probable-prime']));
  });
});
