// The sieve of the WebAssembly kernel (native/wasm/exports.cpp).
import { present } from '@prothgrid/shared/errors';
import type { Bitmap } from '@prothgrid/shared/regions';
import type { Factors } from '../sieve/factors.js';
import type { WasmModule } from './engine.js';
import { Instance } from './instance.js';

/** An instance that has grown past this is dropped, which is the only way to give its memory back. */
const MOST_KEPT_BYTES = 32 << 20;

/** The sieve has instances of its own, so that dropping one closes no transform. */
const instances = new Map<WasmModule, Instance>();

export interface WasmSieveRequest {
  readonly kBounds: BigUint64Array;
  readonly nFrom: number;
  readonly nTo: number;
  readonly survivors: Bitmap;
  readonly from: bigint;
  readonly to: bigint;
  /** A place in the kernel's list of methods, or −1 for the cheapest. */
  readonly method: number;
  readonly b: number;
  readonly c: number;
}

export function sieveInWasm(module: WasmModule, request: WasmSieveRequest): Factors {
  const { kBounds, nFrom, nTo, survivors, from, to, method, b, c } = request;
  const instance = instances.get(module) ?? new Instance(module);
  instances.delete(module);
  const bounds = new Uint8Array(kBounds.buffer, kBounds.byteOffset, kBounds.byteLength);
  const results: ArrayBuffer[] = [];
  const args = [bounds, kBounds.length, nFrom, nTo, survivors, survivors.length, from, to, method, b, c];
  instance.call('sieve', args, (bytes) => results.push(bytes.slice().buffer));
  if (instance.bytes <= MOST_KEPT_BYTES) instances.set(module, instance);
  return { cells: new Uint32Array(present(results[0])), primes: new BigUint64Array(present(results[1])) };
}
