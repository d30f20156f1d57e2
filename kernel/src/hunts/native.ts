// What native/hunts offers, through the addon and through WebAssembly alike.
import type { Line, Survivors } from '@prothgrid/shared/hunts';

/** Survivors that the deep sieve removed. */
export interface Removals {
  /** Their places in the list, ascending. */
  readonly places: Uint32Array;
  /** For each, a proper factor of one member. Where no smaller prime divides a member, it is the least that does. */
  readonly factors: BigUint64Array;
}

export interface NativeHunts {
  slice(kernel: string, line: Line, depth: bigint): Survivors;
  deep(
    kernel: string,
    line: Line,
    starts: Uint32Array,
    lows: Uint16Array,
    from: bigint,
    to: bigint,
  ): Removals;
  /** Nothing where the numbers are too long or too short for limbs. */
  residues(kernel: string, n: number, base: number, ks: BigUint64Array): BigUint64Array | undefined;
}
