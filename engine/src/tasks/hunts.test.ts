import { kAt, lineOf, unpackSurvivors, valuesOf } from '@prothgrid/shared/hunts';
import { bigintArithmetic } from '@prothgrid/shared/ring';
import { describe, expect, it } from 'vitest';
import type { Context } from './context.js';
import { findFalsePairFactor, huntBlock, prepareList, sievePairsPiece } from './hunts.js';

function contextOf(name: string): Context {
  return {
    arithmetic: { ...bigintArithmetic, name },
    control: { order: 'run', progress: 0 },
    threads: 1,
    warnings: [],
  };
}

describe.each([
  ['BigInt', contextOf('bigint')],
  ['a kernel that the hunts lack', contextOf('arithmetic-only')],
])('a hunt on %s', (_, context) => {
  it('finds both factors of F5', () => {
    const line = lineOf('divisors', 7, 1n, 60_001n);
    expect(huntBlock({ line, depth: 100n, bases: [2] }, context).hits).toEqual([5n, 52_347n]);
  });

  it('sieves a list of pairs on, and names each factor by its cell', () => {
    const line = lineOf('twins', 100, 1n, 1_000_000n);
    const [shallow, deep] = [1000n, 2000n].map((depth) => prepareList({ line, depth }, context));
    const survivors = unpackSurvivors(shallow!.packed, line.cells);
    const { factors } = sievePairsPiece({ line, survivors, from: 1001n, to: 2000n }, context);
    expect(factors.cells).toHaveLength(shallow!.count - deep!.count);
    const last = valuesOf('twins', kAt(line, factors.cells.at(-1)!), 100);
    expect(last.map((value) => value % factors.primes.at(-1)!)).toContain(0n);
    expect(findFalsePairFactor({ line, factors })).toBeUndefined();
    const forged = { ...factors, primes: factors.primes.with(0, 7n) };
    expect(findFalsePairFactor({ line, factors: forged })).toMatch(/^7 is a proper factor of neither/);
  });
});
