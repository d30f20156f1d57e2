import { type Arithmetic, bigintArithmetic, type Modulus, sizeOfModulus } from '@prothgrid/shared/ring';
import { chooseKernel, isForUsers } from '../choice.js';
import { host } from '../host/index.js';
import { modelLength } from './cost.js';
import { KernelArithmetic } from './kernel-arithmetic.js';
import { kernelNamed, kernelNames } from './kernels.js';
import { planOf, recipeFor } from './native.js';
import { fullGroup } from './timing.js';

export { squaringCost } from './cost.js';
export { measureNumber, type NumberTimes } from './measure-number.js';
export { measureSquaring, type SquaringTimes } from './timing.js';

const loaded = new Map<string, Arithmetic>();

/** The kernel that is named, or else PROTHGRID_KERNEL, or else the best. Without the addon, that is WebAssembly. */
export function loadArithmetic(name?: string): Arithmetic {
  const chosen = chooseKernel(kernelNames(), name);
  if (chosen === 'bigint') return bigintArithmetic;
  const arithmetic = loaded.get(chosen) ?? new KernelArithmetic(kernelNamed(chosen), host.winners());
  loaded.set(chosen, arithmetic);
  return arithmetic;
}

/** The kernels that run here, best first and `bigint` last, without those that are only for tests. */
export function availableKernels(): string[] {
  return [...kernelNames().filter(isForUsers), 'bigint'];
}

/** How many candidates like this one are tested together. */
export function laneCount(arithmetic: Arithmetic, form: Modulus): number {
  return fullGroup(arithmetic, form).length;
}

/** About how many bytes one element of a full group takes, at most, on this machine. */
export function memoryFor(form: Modulus): number {
  const [name] = kernelNames();
  if (name === undefined) return Math.ceil(sizeOfModulus(form) / 8) + 8;
  const kernel = kernelNamed(name);
  const inLanes = planOf(recipeFor(kernel, false, [form]));
  return Math.ceil(8.5 * (inLanes === undefined ? 1.1 * modelLength(form) : inLanes.length * kernel.lanes));
}
