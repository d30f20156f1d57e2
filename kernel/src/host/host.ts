import type { Winners } from '../arithmetic/plans.js';
import type { WasmModule } from '../wasm/engine.js';

export type AddonName = 'arithmetic' | 'sieve' | 'hunts';

/** `wasm` is the best build that the engine runs. `wasm-plain` never uses relaxed SIMD, and is there for tests. */
export type WasmKernel = 'wasm' | 'wasm-plain';

/**
 * All that the kernel takes from its surroundings. index.ts is Node's. For a page, a bundler puts browser.ts in
 * its place, as the `browser` field of package.json asks.
 */
export interface Host {
  /** The kernel that the user has asked for, if any. */
  wantedKernel(): string | undefined;
  /** An addon's exports, or nothing where it does not load. The caller knows their type. */
  addon(name: AddonName): unknown;
  /** The names of the WebAssembly kernel that can be had. */
  wasmKernels(): readonly WasmKernel[];
  /** For one of those. */
  module(kernel: WasmKernel): WasmModule;
  /** Without a place to keep them, no plans are timed. */
  winners(): Winners | undefined;
  /** Its contents are not set. */
  allocate(bytes: number): ArrayBuffer;
  /** The processor time so far; always 0 where it is not told. */
  processorMs(): number;
}
