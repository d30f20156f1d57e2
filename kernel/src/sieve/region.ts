import { type Bitmap, countCandidates, type KSet, type Range } from '@prothgrid/shared/regions';
import { MAX_SIEVE_PRIME } from '@prothgrid/shared/sieving';
import { MAX_K, MAX_N } from '@prothgrid/shared/numbers';
import { chooseKernel, loadAddon } from '../addon/index.js';
import type { Factors } from './factors.js';
import { sieveWithoutAddon } from './fallback/sieve.js';

/** One call takes a range of up to this many cells, which is many regions. */
export const MAX_SIEVE_CELLS = 2 ** 31;

/** The native methods for each family; docs/sieving.md describes them. */
export const SIEVE_METHODS = {
  proth: ['logarithms', 'residues', 'rows', 'digits'],
  cullen: ['rules', 'terms'],
} as const;

export type SieveMethod = (typeof SIEVE_METHODS)[Range['family']][number];

export interface SieveOptions {
  /** Native threads that share the interval. Default 1. */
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
    method?: SieveMethod,
  ): Factors;
}

function sieveAddon(): SieveAddon | undefined {
  return loadAddon('sieve') as SieveAddon | undefined;
}

/** The kernels that can sieve here, best first. */
export function sieveKernels(): string[] {
  return [...(sieveAddon()?.kernels ?? []), 'bigint'];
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
  const addon = sieveAddon();
  const kernel = chooseKernel(addon?.kernels ?? [], options.kernel);
  if (addon === undefined || kernel === 'bigint') return sieveWithoutAddon(region, survivors, from, to);
  const bounds = region.family === 'cullen' ? new BigUint64Array() : boundsOf(region.ks);
  const { threads = 1, method } = options;
  return addon.sieve(bounds, region.nFrom, region.nTo, survivors, from, to, kernel, threads, method);
}

function checkArguments(region: Range, survivors: Bitmap, from: bigint, to: bigint): void {
  const cells = Number(countCandidates(region));
  const greatestK = region.family === 'cullen' ? 1n : (region.ks.at(-1)?.to ?? 1n);
  if (region.nFrom < 1 || region.nTo > MAX_N || greatestK > MAX_K || cells > MAX_SIEVE_CELLS) {
    throw new RangeError('Expected k < 2^63, 1 ≤ n ≤ 10^8 and at most 2^31 cells.');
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
