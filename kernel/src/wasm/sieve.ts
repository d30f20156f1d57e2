// The sieve of the WebAssembly kernel (native/wasm/exports.cpp).
import { present } from '@prothgrid/shared/errors';
import type { Bitmap } from '@prothgrid/shared/regions';
import type { Factors } from '../sieve/factors.js';
import type { WasmModule } from './engine.js';
import { bytesOf, callInPassing } from './passing.js';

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
  const args = [
    bytesOf(kBounds),
    kBounds.length,
    nFrom,
    nTo,
    survivors,
    survivors.length,
    from,
    to,
    method,
    b,
    c,
  ];
  const [cells, primes] = callInPassing(module, 'sieve', args);
  return { cells: new Uint32Array(present(cells)), primes: new BigUint64Array(present(primes)) };
}
