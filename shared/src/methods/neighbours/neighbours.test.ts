import { describe, expect, it } from 'vitest';
import { product, seededRandom } from '../../math/index.js';
import { bigintArithmetic } from '../../ring/index.js';
import { taskOf } from '../core/task.js';
import { decided, stepsOf } from '../testing/deciding.js';
import { gp, hasGp, integers } from '../testing/oracles.js';
import { largePrimesOf } from './factoring.js';
import { findParameter, findWitness } from './generators.js';
import { proveByNeighbours } from './prover.js';

const taskFor = (value: bigint, factors?: bigint[]) =>
  taskOf(value, { arithmetic: bigintArithmetic, factors, seed: 1n });

// Primes whose product is far beyond rho.
const [p, q] = [10n ** 29n + 319n, 3n * 10n ** 29n + 7n];

describe('factoring', () => {
  const primesOf = (value: bigint, remaining: number, factors?: bigint[]): Set<bigint> =>
    new Set(
      [...largePrimesOf(taskFor(value, factors), value, { remaining })].flatMap((prime) => prime ?? []),
    );

  it.each([
    [[65537n, 65539n]],
    [[65537n, 65537n, 65537n]],
    [[193707721n, 761838257287n]],
    [[1000003n, 1000003n, 1000033n, p]],
  ])('splits the product of %s', (primes) => expect(primesOf(product(primes), 1e6)).toEqual(new Set(primes)));

  it('stops when its effort is spent, with what it has found', () => {
    expect(primesOf(1000003n * p * q, 1e5)).toEqual(new Set([1000003n]));
  });

  it('uses known factors, even composite ones and those of another number', () => {
    expect(primesOf(p * q, 0, [7n, 11n * p])).toEqual(new Set([p, q]));
  });
});

describe('proofs from the neighbours', () => {
  it.each([
    ['n-minus-1', 270n * p * q + 1n],
    ['pratt', 270n * p * q + 1n],
    ['n-plus-1', 84n * p * q - 1n],
  ] as const)('%s takes known factors, and proves the large ones too', (method, prime) => {
    const decision = decided(prime, method, { factors: [p] });
    expect(decision).toMatchObject({ verdict: 'prime', method });
    expect(decision.certificate?.lemmas?.map(({ number }) => number)).toContain(p.toString());
  });

  it('falls short without them, and says by how much', () => {
    const result = proveByNeighbours(taskFor(270n * p * q + 1n), 'n-minus-1', { remaining: 1e4 });
    expect(result).toEqual({ verdict: 'unproved', factoredBits: 8, neededBits: 102 });
  });

  it('does not count a factor that it cannot prove', () => {
    const [factor, prime] = [270n * p * q + 1n, 376n * (270n * p * q + 1n) + 1n];
    const prove = (factors: bigint[]) =>
      proveByNeighbours(taskFor(prime, factors), 'n-minus-1', { remaining: 0 });
    expect(prove([factor]).verdict).toBe('unproved');
    expect(proveByNeighbours(taskFor(prime, [p]), 'n-minus-1', { remaining: 1e7 }).verdict).toBe('prime');
  });

  it('joins two sides that are each too short', () => {
    const prime = 10n ** 40n + 121n;
    expect(decided(prime).certificate?.proof.kind).toBe('combined');
    expect(stepsOf(prime, 'combined').filter((step) => step.includes('has the factored part'))).toHaveLength(
      2,
    );
  });

  it('proves factorial primes, whose neighbours have only small factors', () => {
    const factorial = (n: number): bigint => product(integers(1, n + 1));
    expect(decided(factorial(154) + 1n)).toMatchObject({ verdict: 'prime', method: 'n-minus-1' });
    expect(decided(factorial(166) - 1n)).toMatchObject({ verdict: 'prime', method: 'n-plus-1' });
    expect(decided(factorial(77) + 1n, 'pratt').verdict).toBe('prime');
  });

  it('leaves a probable prime where no proof is within reach', () => {
    expect(decided(10n ** 299n + 669n)).toEqual({
      value: 10n ** 299n + 669n,
      verdict: 'probable-prime',
      method: 'bpsw',
    });
  });

  it('never finds a generator modulo a composite that would prove it prime, and always ends', () => {
    for (const value of [561n, 1729n, 2047n, 5777n, 3215031751n, 3825123056546413051n]) {
      const primesOf = (order: bigint): bigint[] =>
        [2n, 3n, 5n, 7n, 11n, 107n].filter((prime) => order % prime === 0n);
      expect(findWitness(taskFor(value), 'n-minus-1', primesOf(value - 1n))).toMatchObject({
        verdict: 'composite',
      });
      expect(findParameter(taskFor(value), 'n-plus-1', primesOf(value + 1n))).toMatchObject({
        verdict: 'composite',
      });
    }
  });

  it.skipIf(!hasGp)('proves random primes of 88 bits by each method', () => {
    const random = seededRandom(100n);
    const primes = gp(
      integers(0, 4)
        .map(() => `print(nextprime(${random(2n ** 88n)}))`)
        .join('\n'),
    ).map(BigInt);
    for (const method of ['auto', 'combined', 'n-minus-1', 'n-plus-1', 'pratt'] as const) {
      expect(primes.map((prime) => decided(prime, method).verdict)).toEqual(Array(4).fill('prime'));
    }
  });

  it('writes a Pratt certificate down to 2', () => {
    const { proof, lemmas = [] } = decided(1783n, 'pratt').certificate!;
    expect(proof).toEqual({ kind: 'pratt', witness: '10', primes: ['2', '3', '11'] });
    expect(lemmas.map(({ number }) => number).toSorted()).toEqual(['1*2^1+1', '1*2^2+1', '3*2^2-1']);
  });
});

describe('the Lucas–Lehmer test', () => {
  it('finds the Mersenne primes up to 2^1279 − 1', () => {
    const exponents = [...integers(2, 620), 1279n].filter(
      (e) => decided(2n ** e - 1n, 'lucas-lehmer').verdict === 'prime',
    );
    expect(exponents.map(Number)).toEqual([2, 3, 5, 7, 13, 17, 19, 31, 61, 89, 107, 127, 521, 607, 1279]);
  });

  it('gives the last term as the residue, and a factor where the exponent is composite', () => {
    // Modulo 2047 the terms are 4, 14, 194, 788, 701, 119, 1877, 240, 282 and 1736.
    expect(decided(2047n, 'lucas-lehmer').res64).toBe('00000000000006C8');
    expect(decided(2n ** 35n - 1n, 'lucas-lehmer').factor).toBe(31n);
  });

  it('is what `auto` takes for a Mersenne number', () => {
    expect(decided(2n ** 521n - 1n).method).toBe('lucas-lehmer');
  });
});
