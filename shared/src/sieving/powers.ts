import { bitLength } from '../math/index.js';

export interface PrimePower {
  readonly prime: bigint;
  readonly power: number;
}

const factorsOfBases = new Map<number, readonly PrimePower[]>();

export function factorsOfBase(b: number): readonly PrimePower[] {
  const known = factorsOfBases.get(b);
  if (known !== undefined) return known;
  const factors: PrimePower[] = [];
  for (let rest = b, trial = 2; rest > 1; trial++) {
    if (trial * trial > rest) trial = rest;
    let power = 0;
    for (; rest % trial === 0; rest /= trial) power++;
    if (power > 0) factors.push({ prime: BigInt(trial), power });
  }
  factorsOfBases.set(b, factors);
  return factors;
}

/** ⌊x^(1/exponent)⌋ for x ≥ 1, by Newton's iteration from above; and 1 for x = 0. */
export function floorRoot(x: bigint, exponent: number): bigint {
  if (bitLength(x) <= exponent) return 1n;
  const power = BigInt(exponent);
  let root = 1n << BigInt(Math.ceil(bitLength(x) / exponent));
  for (;;) {
    const next = ((power - 1n) * root + x / root ** (power - 1n)) / power;
    if (next >= root) return root;
    root = next;
  }
}
