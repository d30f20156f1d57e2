import type { Form } from '@prothgrid/shared/ring';
import { loadAddon } from '../addon/index.js';

export interface Plan {
  /** Words in the transform. */
  readonly length: number;
  /** For lanes: whether they are zero-padded, and the modelled cycles for one squaring of them all. */
  readonly padded: boolean;
  readonly cost: number;
}

export interface Opened {
  readonly handle: number;
  /** The size of the ArrayBuffer that holds an element. */
  readonly bytes: number;
  /** The largest base that `powerOfSmall` takes. */
  readonly largestMultiplier: number;
}

/**
 * The addon (native/arithmetic/binding.cpp). `single` asks for one number across the vector, and not one in
 * each lane; `headroom` counts lengths above the shortest safe one. Products return their worst round-off.
 */
export interface Native {
  /** The instruction sets that this processor runs, best first. */
  kernels(): string[];
  laneCount(kernel: string): number;
  /** Nothing where no one transform serves the forms. */
  plan(kernel: string, single: boolean, forms: readonly Form[], headroom: number): Plan | undefined;
  open(kernel: string, single: boolean, forms: readonly Form[], headroom: number, threads: number): Opened;
  close(handle: number): void;
  load(handle: number, out: ArrayBuffer, residues: readonly bigint[]): void;
  store(handle: number, x: ArrayBuffer): bigint[];
  add(handle: number, out: ArrayBuffer, a: ArrayBuffer, b: ArrayBuffer): void;
  subtract(handle: number, out: ArrayBuffer, a: ArrayBuffer, b: ArrayBuffer): void;
  multiply(handle: number, out: ArrayBuffer, a: ArrayBuffer, b: ArrayBuffer): number;
  square(handle: number, out: ArrayBuffer, x: ArrayBuffer, times: readonly number[]): number;
  power(handle: number, out: ArrayBuffer, x: ArrayBuffer, exponents: readonly bigint[]): number;
  powerOfSmall(
    handle: number,
    out: ArrayBuffer,
    bases: readonly number[],
    exponents: readonly bigint[],
  ): number;
}

function isNative(addon: unknown): addon is Native {
  return typeof addon === 'object' && addon !== null && 'powerOfSmall' in addon;
}

export function loadNative(): Native | undefined {
  const addon = loadAddon('arithmetic');
  return isNative(addon) ? addon : undefined;
}

/** The addon, with one of its instruction sets. */
export interface Kernel {
  readonly native: Native;
  readonly name: string;
  readonly lanes: number;
}

/** All that determines a transform. */
export interface Recipe {
  readonly kernel: Kernel;
  readonly single: boolean;
  readonly forms: readonly Form[];
  readonly headroom: number;
  readonly threads: number;
}

export function recipeFor(kernel: Kernel, single: boolean, forms: readonly Form[]): Recipe {
  return { kernel, single, forms, headroom: 0, threads: 1 };
}

export function planOf({ kernel, single, forms, headroom }: Recipe): Plan | undefined {
  const inRange = forms.every(({ k, n }) => k >> 63n === 0n && (k & 1n) === 1n && n >= 1 && n <= 2 ** 28);
  return inRange ? kernel.native.plan(kernel.name, single, forms, headroom) : undefined;
}
