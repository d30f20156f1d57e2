import { present } from '@prothgrid/shared/errors';
import { formOf, MAX_K, MAX_N } from '@prothgrid/shared/numbers';
import { type Bitmap, countCandidates, type KSet, type Range } from '@prothgrid/shared/regions';
import { MAX_SIEVE_PRIME } from '@prothgrid/shared/sieving';
import { chooseKernel, isWasm } from '../choice.js';
import { host } from '../host/index.js';
import { sieveInWasm } from '../wasm/sieve.js';
import type { Factors } from './factors.js';
import { sieveWithoutAddon } from './fallback/sieve.js';

/** One call takes a range of up to this many cells, which is many regions. */
export const MAX_SIEVE_CELLS = 2 ** 31;

/** The kernel's methods for each family, in its own order; docs/sieving.md describes them. */
export const SIEVE_METHODS = {
  proth: ['logarithms', 'residues', 'rows', 'digits'],
  cullen: ['rules', 'terms'],
} as const;

export type SieveMethod = (typeof SIEVE_METHODS)[Range['family']][number];

export interface SieveOptions {
  /** Native threads that share the interval. Default 1. WebAssembly has only one. */
  readonly threads?: number;
  /** Default: PROTHGRID_KERNEL, or the best. */
  readonly kernel?: string;
  /** Used in place of the cheapest method, wherever it can serve. All give the same factors. */
  readonly method?: SieveMethod;
}

export interface SieveAddon {
  readonly kernels: readonly string[];
  sieve(
    kBounds: BigUint64Array,
    nFrom: number,
    nTo: number,
    survivors: Bitmap,
    from: bigint,
    to: bigint,
    kernel: string,
    threads: number,
    method: SieveMethod | undefined,
    b: number,
    c: number,
  ): Factors;
}

function sieveAddon(): SieveAddon | undefined {
  return host.addon('sieve') as SieveAddon | undefined;
}

/** The kernels that can sieve here, best first. */
export function sieveKernels(): string[] {
  return [...(sieveAddon()?.kernels ?? []), ...host.wasmKernels(), 'bigint'];
}

/** The survivors that a prime from `from` to `to` divides properly. `survivors` is not altered. */
export function sieveRegion(
  region: Range,
  survivors: Bitmap,
  from: bigint,
  to: bigint,
  options: SieveOptions = {},
): Factors {
  checkArguments(region, survivors, from, to);
  if (survivors.length === 0) return { cells: new Uint32Array(), primes: new BigUint64Array() };
  const kernel = chooseKernel(sieveKernels().slice(0, -1), options.kernel);
  if (kernel === 'bigint') return sieveWithoutAddon(region, survivors, from, to);
  const kBounds = region.family === 'cullen' ? new BigUint64Array() : boundsOf(region.ks);
  const { nFrom, nTo } = region;
  const { b, c } = formOf(region);
  const { threads = 1, method } = options;
  if (!isWasm(kernel))
    return present(sieveAddon()).sieve(
      kBounds,
      nFrom,
      nTo,
      survivors,
      from,
      to,
      kernel,
      threads,
      method,
      b,
      c,
    );
  const place = [...SIEVE_METHODS.proth, ...SIEVE_METHODS.cullen].findIndex((each) => each === method);
  return sieveInWasm(host.module(kernel), { kBounds, nFrom, nTo, survivors, from, to, method: place, b, c });
}

function checkArguments(region: Range, survivors: Bitmap, from: bigint, to: bigint): void {
  const cells = Number(countCandidates(region));
  const greatestK = region.family === 'cullen' ? 1n : (region.ks.at(-1)?.to ?? 1n);
  if (region.nFrom < 1 || region.nTo > MAX_N || greatestK > MAX_K || cells > MAX_SIEVE_CELLS) {
    throw new RangeError('Expected k < 2^63, 1 ≤ n ≤ 10^8 and at most 2^31 cells.');
  }
  const { b } = formOf(region);
  if (region.family === 'proth' && (region.ks[0]?.base ?? 2n) !== BigInt(b) && cells > 0) {
    throw new RangeError(`Expected a set of k in base ${b}.`);
  }
  if (survivors.length !== Math.ceil(cells / 8)) {
    throw new RangeError(`Expected a bitmap of ${cells} cells, but got ${survivors.length} bytes.`);
  }
  if (from < 0n || to < 0n || to > MAX_SIEVE_PRIME) {
    throw new RangeError(`Expected primes from 0 to 2^62, but got ${from} to ${to}.`);
  }
}

/** Kept, since a sparse set has many runs and is sieved in many slices. */
const boundsOfSets = new WeakMap<KSet, BigUint64Array>();

function boundsOf(ks: KSet): BigUint64Array {
  const bounds = boundsOfSets.get(ks) ?? BigUint64Array.from(ks.flatMap(({ from, to }) => [from, to]));
  boundsOfSets.set(ks, bounds);
  return bounds;
}
