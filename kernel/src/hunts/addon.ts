// The hunts' addon (native/hunts/binding.cpp), and the choice of its instruction set.
import type { Line, Survivors } from '@prothgrid/shared/hunts';
import { chooseKernel } from '../choice.js';
import { host } from '../host/index.js';

export interface HuntOptions {
  /** Default: PROTHGRID_KERNEL, or the best. */
  readonly kernel?: string | undefined;
}

/** Survivors that the deep sieve removed. */
export interface Removals {
  /** Their places in the list, ascending. */
  readonly places: Uint32Array;
  /** For each, a proper factor of one member. Where no smaller prime divides a member, it is the least that does. */
  readonly factors: BigUint64Array;
}

export interface HuntsAddon {
  readonly kernels: readonly string[];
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

const huntsAddon = (): HuntsAddon | undefined => host.addon('hunts') as HuntsAddon | undefined;

/** The kernels that can hunt here, best first. */
export function huntKernels(): string[] {
  return [...(huntsAddon()?.kernels ?? []), ...host.wasmKernels(), 'bigint'];
}

/** The chosen kernel, with the addon if it is one of the addon's. */
export function chooseForHunt({ kernel: name }: HuntOptions): {
  kernel: string;
  addon: HuntsAddon | undefined;
} {
  const kernel = chooseKernel(huntKernels().slice(0, -1), name);
  const addon = huntsAddon();
  return { kernel, addon: addon?.kernels.includes(kernel) ? addon : undefined };
}
