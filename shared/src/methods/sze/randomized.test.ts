import { describe, expect, it } from 'vitest';
import { modPow } from '../../math/index.js';
import { decided, disagreements, stepsOf } from '../testing/deciding.js';
import { integers, isSmallPrime, prothNumbers } from '../testing/oracles.js';

/** A source of randomness whose every base is this one. */
const always = (base: bigint) => ({ random: (): bigint => base - 2n });

describe('Algorithm 4.1', () => {
  it('agrees with trial division on every Proth number below 10^7', () => {
    expect(disagreements(prothNumbers(1e7), 'sze')).toEqual([]);
  });

  it('is right whatever it draws, even if it draws the same base for ever', () => {
    for (const value of prothNumbers(600).filter((x) => x > 3n)) {
      const verdicts = integers(2, Number(value) - 1).map(
        (base) => decided(value, 'sze', always(base)).verdict,
      );
      expect(new Set(verdicts)).toEqual(new Set([isSmallPrime(value) ? 'prime' : 'composite']));
    }
  });

  it('proves 3*2^534+1, taking as many roots as its base lacks', () => {
    const prime = 3n * 2n ** 534n + 1n;
    const steps = stepsOf(prime, 'sze', always(modPow(5n, 2n ** 6n, prime)));
    expect(steps.filter((step) => step.includes('= √a_'))).toHaveLength(6);
    expect(decided(prime, 'sze')).toMatchObject({ verdict: 'prime', method: 'sze' });
  });

  it.each([65537n ** 2n, (2n ** 31n - 1n) ** 2n, (2n ** 127n - 1n) ** 2n])(
    'finds the square %s composite',
    (square) => {
      expect(decided(square, 'sze').verdict).toBe('composite');
      expect(decided(square, 'sze-deterministic').verdict).toBe('composite');
    },
  );
});
