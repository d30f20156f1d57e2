import { describe, expect, it } from 'vitest';
import { splitTwos } from '../../math/index.js';
import { bigintArithmetic } from '../../ring/index.js';
import { taskOf } from '../core/task.js';
import { decided, disagreements } from '../testing/deciding.js';
import { integers, isSmallPrime, prothNumbers } from '../testing/oracles.js';
import { passesQuadraticPepin } from './pepin.js';

const applicable = prothNumbers(1e7).filter((value) => splitTwos(value - 1n).odd % 15n !== 0n);

describe('Pépin’s test', () => {
  it('finds F0 to F4 prime and F5 to F11 composite, to base 3', () => {
    const decisions = integers(0, 12).map((m) => decided(2n ** (2n ** m) + 1n, 'pepin'));
    expect(decisions.map(({ verdict }) => verdict)).toEqual([
      ...Array(5).fill('prime'),
      ...Array(7).fill('composite'),
    ]);
    expect(decisions.slice(1).every(({ witness, method }) => witness === 3n && method === 'pepin')).toBe(
      true,
    );
  });

  it('agrees with trial division on every Proth number below 10^7 that it applies to', () => {
    expect(disagreements(applicable, 'pepin')).toEqual([]);
  });

  it('takes base 5 where 3 divides k', () => {
    expect(decided(97n, 'pepin')).toMatchObject({ verdict: 'prime', witness: 5n });
    expect(() => decided(241n, 'pepin')).toThrow('15 does not divide. Use proth');
  });

  it('passes the primes ≡ 4 (mod 5), and only them, in the quadratic ring', () => {
    const values = applicable.filter((value) => value % 5n === 4n);
    const passing = values.filter((value) =>
      passesQuadraticPepin(taskOf(value, { arithmetic: bigintArithmetic })),
    );
    expect(passing).toEqual(values.filter(isSmallPrime));
  });
});
