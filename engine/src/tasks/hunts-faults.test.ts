import * as kernel from '@prothgrid/kernel/hunts';
import { lineOf } from '@prothgrid/shared/hunts';
import { HardwareError } from '@prothgrid/shared/proth';
import { bigintArithmetic } from '@prothgrid/shared/ring';
import { afterEach, expect, it, vi } from 'vitest';
import { huntBlock, prepareList } from './hunts.js';

vi.mock('@prothgrid/kernel/hunts', { spy: true });
const sound = await vi.importActual<typeof kernel>('@prothgrid/kernel/hunts');

const context = {
  arithmetic: { ...bigintArithmetic, name: 'the best' },
  control: { order: 'run', progress: 0 },
  threads: 1,
  warnings: [],
} as const;
const pairs = lineOf('twins', 100, 1n, 100_000n);

afterEach(() => {
  vi.resetAllMocks();
  vi.restoreAllMocks();
});

it('gives up a list whose first sieve has moved a survivor', () => {
  vi.mocked(kernel.sieveSlice).mockImplementationOnce((...args) => {
    const { starts, lows } = sound.sieveSlice(...args);
    return { starts, lows: lows.with(5, lows[5]! + 1) };
  });
  expect(() => prepareList({ line: pairs, depth: 1000n }, context)).toThrow(HardwareError);
});

it('gives up a list from which the deep sieve would take a pair with a false factor', () => {
  // Whatever kernel there is need not go through the primes to 2^26.
  vi.mocked(kernel.sieveSlice).mockImplementation((line) => sound.sieveSlice(line, 1000n));
  vi.mocked(kernel.sieveDeep).mockReturnValue({
    places: Uint32Array.of(3),
    factors: BigUint64Array.of(997n),
  });
  expect(() => prepareList({ line: pairs, depth: 2n ** 26n + 1n }, context)).toThrow(
    /997 is a proper factor of neither/,
  );
});

it('does some blocks of divisors twice, and gives up if they differ', () => {
  const block = { line: lineOf('divisors', 7, 1n, 601n), depth: 100n, bases: [2] };
  const spoilOnce = () =>
    vi
      .mocked(kernel.huntDivisors)
      .mockImplementationOnce((...args) => ({ ...sound.huntDivisors(...args), checksum: 1n }));
  vi.spyOn(Math, 'random').mockReturnValue(0.5);
  spoilOnce();
  expect(huntBlock(block, context).checksum).toBe(1n);
  vi.spyOn(Math, 'random').mockReturnValue(0.001);
  expect(huntBlock(block, context).hits).toEqual([5n]);
  spoilOnce();
  expect(() => huntBlock(block, context)).toThrow(HardwareError);
});
