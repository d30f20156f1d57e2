import { describe, expect, it } from 'vitest';
import { mod, modPow } from '../../math/index.js';
import { bigintRing } from '../../ring/index.js';
import { integers } from '../testing/oracles.js';
import { groupOperation, type GroupElement } from './group-operation.js';

describe('Algorithm 3.2', () => {
  it.each([
    [13n, 4n],
    [41n, 7n],
    [97n, 30n],
  ])('is the product of units modulo %s, under the map of Lemma 3.1 with α = %s', (p, alpha) => {
    const elements: GroupElement[] = [
      'infinity',
      ...integers(0, Number(p)).filter((a) => a !== alpha && a !== p - alpha),
    ];
    const unitOf = (a: GroupElement): bigint =>
      a === 'infinity' ? 1n : mod((a + alpha) * modPow(a - alpha, p - 2n, p), p);
    expect(new Set(elements.map(unitOf))).toEqual(new Set(integers(1, Number(p))));
    for (const a of elements) {
      const products = elements.map(
        (b) => groupOperation(bigintRing(p), alpha ** 2n % p, a, b) as GroupElement,
      );
      expect(products.map(unitOf)).toEqual(elements.map((b) => (unitOf(a) * unitOf(b)) % p));
    }
  });

  it('halts with a factor where a sum has no inverse', () => {
    expect(groupOperation(bigintRing(65n), 4n, 4n, 6n)).toMatchObject({ factor: 5n });
  });

  it('halts with a factor where the product is a root of β', () => {
    // 7² − 4 = 45 and 11² − 4 = 117 multiply to 0 modulo 65.
    expect(groupOperation(bigintRing(65n), 4n, 7n, 11n)).toMatchObject({ factor: 5n });
  });
});
