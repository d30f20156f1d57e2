// The kernels that hunt here: the addon's instruction sets, and then WebAssembly.
import { chooseKernel, isWasm } from '../choice.js';
import { host } from '../host/index.js';
import type { NativeHunts } from './native.js';
import { huntsInWasm } from './wasm.js';

export interface HuntOptions {
  /** Default: PROTHGRID_KERNEL, or the best. */
  readonly kernel?: string | undefined;
}

type Addon = NativeHunts & { readonly kernels: readonly string[] };

const loadAddon = (): Addon | undefined => host.addon('hunts') as Addon | undefined;

/** Best first. */
export function huntKernels(): string[] {
  return [...(loadAddon()?.kernels ?? []), ...host.wasmKernels(), 'bigint'];
}

/** The chosen kernel, and its code unless it is `bigint`. */
export function chooseForHunt({ kernel: name }: HuntOptions): {
  kernel: string;
  native: NativeHunts | undefined;
} {
  const kernel = chooseKernel(huntKernels().slice(0, -1), name);
  if (kernel === 'bigint') return { kernel, native: undefined };
  return { kernel, native: isWasm(kernel) ? huntsInWasm(host.module(kernel)) : loadAddon() };
}
