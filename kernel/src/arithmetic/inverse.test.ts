import { modInverse } from '@prothgrid/shared/math';
import { expect, it } from 'vitest';
import { largeInverse } from './inverse.js';
import { noise } from './timing.js';

it("agrees with Euclid's algorithm, whether or not there is an inverse", () => {
  let inverses = 0;
  for (let bits = 3; bits < 3000; bits += 1 + (bits >> 3)) {
    const modulus = noise(bits, `modulus ${bits}`) + 2n;
    for (const x of [noise(bits, `x ${bits}`), -noise(bits >> 1, `half ${bits}`), 0n, modulus - 1n]) {
      const inverse = largeInverse(x, modulus);
      expect(inverse).toBe(modInverse(x, modulus));
      if (inverse !== undefined) inverses++;
    }
  }
  expect(inverses).toBeGreaterThan(60);
});

it('takes the smallest quotients, and huge ones', () => {
  let [previous, fibonacci] = [1n, 1n];
  for (let step = 0; step < 5000; step++) [previous, fibonacci] = [fibonacci, previous + fibonacci];
  const pairs = [
    [previous, fibonacci],
    [2n ** 1201n - 1n, 2n ** 4001n - 1n],
    [2n ** 3000n + 1n, 2n ** 4001n - 1n],
  ] as const;
  for (const [x, modulus] of pairs) expect(((largeInverse(x, modulus) ?? 0n) * x) % modulus).toBe(1n);
});

it('finds a large common factor', () => {
  const factor = noise(1500, 'factor');
  expect(largeInverse(factor * noise(2000, 'a'), factor * noise(2100, 'b'))).toBeUndefined();
});
