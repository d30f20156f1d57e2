// One block of a hunt for Fermat divisors: sieve, square, and keep only the hits.
import { present } from '@prothgrid/shared/errors';
import { fermatMultipleOf, ksOf, type Line, proveMembers, sumOfWords } from '@prothgrid/shared/hunts';
import type { Decision } from '@prothgrid/shared/methods';
import type { FermatNumber } from '@prothgrid/shared/questions';
import { loadArithmetic } from '../arithmetic/index.js';
import { chooseForHunt, type HuntOptions } from './kernels.js';
import { fermatResidues } from './residues.js';
import { sieveSlice } from './sieves.js';

/** So that the k and their residues stay in the second cache. */
const SQUARED_AT_ONCE = 2 ** 13;

export interface DivisorBlock {
  readonly line: Line;
  /** The checksum is of the survivors of the primes up to this. */
  readonly depth: bigint;
  /** 2 stands for the Fermat numbers, and any other base b for b^(2^m) + 1. */
  readonly bases: readonly number[];
}

export interface Divisor {
  readonly k: bigint;
  /** In the order of the block's bases. */
  readonly divides: readonly FermatNumber[];
  /** That k·2^n + 1 is prime. */
  readonly decision: Decision;
}

export interface BlockResult {
  readonly survivors: number;
  /** The sum of all their residues, modulo 2^64. It is the same on every kernel. */
  readonly checksum: bigint;
  /** By ascending k. */
  readonly divisors: readonly Divisor[];
}

export function huntDivisors({ line, depth, bases }: DivisorBlock, options: HuntOptions = {}): BlockResult {
  if (line.hunt !== 'divisors')
    throw new RangeError(`Expected a line of divisors, but got one of ${line.hunt}.`);
  const survivors = sieveSlice(line, depth, options);
  const count = survivors.lows.length;
  const suspects = new Set<bigint>();
  let checksum = 0n;
  for (let first = 0; first < count; first += SQUARED_AT_ONCE) {
    const ks = ksOf(line, survivors, first, Math.min(count, first + SQUARED_AT_ONCE));
    for (const base of bases) {
      const residues = fermatResidues(line.n, base, ks, options);
      checksum = BigInt.asUintN(64, checksum + sumOfWords(residues));
      for (let at = residues.indexOf(1n); at >= 0; at = residues.indexOf(1n, at + 1))
        suspects.add(present(ks[at]));
    }
  }
  const divisors = Array.from(BigUint64Array.from(suspects).toSorted(), (k) =>
    divisorAt(k, line.n, bases, options),
  );
  return { survivors: count, checksum, divisors: divisors.filter((divisor) => divisor !== undefined) };
}

function divisorAt(
  k: bigint,
  n: number,
  bases: readonly number[],
  options: HuntOptions,
): Divisor | undefined {
  const arithmetic = loadArithmetic(chooseForHunt(options).kernel);
  const divides = bases.flatMap((base) => fermatMultipleOf(k, n, base, arithmetic) ?? []);
  if (divides.length === 0) return undefined;
  const decision = proveMembers('divisors', k, n, arithmetic)?.[0];
  return decision && { k, divides, decision };
}
