import { describe, expect, it } from 'vitest';
import { decided, disagreements, stepsOf } from '../testing/deciding.js';
import { prothNumbers } from '../testing/oracles.js';

describe('Algorithm 2.1', () => {
  it('agrees with trial division on every Proth number below 10^7, with no random choice for a prime', () => {
    expect(disagreements(prothNumbers(1e7), 'sze-deterministic')).toEqual([]);
    const random = (): bigint => expect.unreachable();
    expect(decided(786433n, 'sze-deterministic', { random }).verdict).toBe('prime');
  });

  it('proves 3*2^534+1', () => {
    expect(decided(3n * 2n ** 534n + 1n, 'sze-deterministic')).toMatchObject({
      verdict: 'prime',
      method: 'sze-deterministic',
    });
  });

  it('finds composite a Fermat number, which has √−1 and the next roots too', () => {
    const steps = stepsOf(2n ** 32n + 1n, 'sze-deterministic');
    expect(steps).toContain('a_2 = 65536');
    expect(steps.join('\n')).toContain('N is composite');
  });

  it('explains a chain in which each link is a square root of the one before', () => {
    const chain = stepsOf(12289n, 'sze-deterministic').flatMap(
      (step) => /^a_\d+ = (?:.* = )?(\d+)$/.exec(step)?.[1] ?? [],
    );
    expect(chain).toHaveLength(11);
    expect(chain.map((link) => BigInt(link) ** 2n % 12289n)).toEqual([
      12288n,
      ...chain.slice(0, -1).map(BigInt),
    ]);
  });

  it('takes Algorithm 2.3 where k is large', () => {
    expect(stepsOf(3n * 2n ** 30n + 1n, 'sze-deterministic')[0]).toContain('Algorithm 2.2');
    expect(stepsOf(2n ** 64n - 2n ** 32n + 1n, 'sze-deterministic')[0]).toContain('Algorithm 2.3');
  });
});
