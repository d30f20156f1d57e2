import { describe, expect, it } from 'vitest';
import { splitTwos } from '../../math/index.js';
import { bigintRing } from '../../ring/index.js';
import { integers, isSmallPrime } from '../testing/oracles.js';
import { groupOperation, type GroupElement } from './group-operation.js';
import { rootOfMinusOne } from './root-of-minus-one.js';
import { elementOfOrderFour, squareRoot } from './square-root.js';

const primes = integers(5, 400).filter((p) => p % 4n === 1n && isSmallPrime(p));
const residuesOf = (p: bigint): bigint[] =>
  integers(2, Number(p + 1n) / 2)
    .map((x) => (x * x) % p)
    .filter((beta) => beta !== p - 1n);

/** Step II.2 as the paper has it, with an inversion at every step. */
function byGroupOperation(p: bigint, beta: bigint, j: bigint): GroupElement | undefined {
  const times = (a: GroupElement, b: GroupElement): GroupElement =>
    groupOperation(bigintRing(p), beta, a, b) as GroupElement;
  let element: GroupElement = j;
  for (let power = 1n; power < splitTwos(p - 1n).odd; power++) element = times(element, j);
  if (times(element, element) === 'infinity') return undefined;
  while (times(element, element) !== 0n) element = times(element, element);
  return element;
}

describe('Algorithm 3.4', () => {
  it('finds the same element of order 4 as Algorithm 3.2 does', () => {
    for (const p of primes.slice(0, 14)) {
      for (const beta of residuesOf(p)) {
        const trials = integers(1, 8).filter((j) => (j * j) % p !== beta);
        expect(trials.map((j) => elementOfOrderFour(bigintRing(p), beta, j))).toEqual(
          trials.map((j) => byGroupOperation(p, beta, j)),
        );
      }
    }
  });

  it('takes the root of every residue of every prime ≡ 1 (mod 4) below 400', () => {
    for (const p of primes) {
      const ring = bigintRing(p);
      const i = rootOfMinusOne(ring) as bigint;
      expect(residuesOf(p).map((beta) => (squareRoot(ring, beta, i) as bigint) ** 2n % p)).toEqual(
        residuesOf(p),
      );
    }
  });

  it.each([3n * 2n ** 534n + 1n, 2n ** 255n - 19n])('takes a root where n or k is large', (p) => {
    const ring = bigintRing(p);
    const root = 7n ** 400n % p;
    expect([root, p - root]).toContain(squareRoot(ring, (root * root) % p, rootOfMinusOne(ring) as bigint));
  });

  it('modulo a composite gives a true root or halts', () => {
    const outcomes = new Set<string>();
    for (const value of [25n, 65n, 145n, 289n, 1105n]) {
      const i = integers(2, Number(value)).find((x) => (x * x + 1n) % value === 0n)!;
      for (const beta of integers(2, Number(value) - 1)) {
        const result = squareRoot(bigintRing(value), beta, i);
        if (typeof result === 'bigint') expect((result * result) % value).toBe(beta);
        outcomes.add(typeof result === 'bigint' ? 'root' : 'halt');
      }
    }
    expect(outcomes).toEqual(new Set(['root', 'halt']));
  });
});
