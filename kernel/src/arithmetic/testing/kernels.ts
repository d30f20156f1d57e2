import { createHash } from 'node:crypto';
import { present } from '@prothgrid/shared/errors';
import { type Modulus, modulusOf, sizeOfModulus } from '@prothgrid/shared/ring';
import { isWasm } from '../../choice.js';
import { kernelNamed, kernelNames } from '../kernels.js';
import { type Kernel, planOf, type Recipe, recipeFor, shortRecipeFor } from '../native.js';
import { fromLimbs, toLimbs } from '../radix.js';
import { transformFor } from '../transforms.js';

/** Each kernel that runs here, with those that are only for tests. `wasm-plain` waits for the long ones. */
export function nativeKernels(): Kernel[] {
  const isLong = process.env['PROTHGRID_LONG_TESTS'] === '1';
  return kernelNames()
    .filter((name) => isLong || name !== 'wasm-plain')
    .map(kernelNamed);
}

/** Those of them that are the addon's. */
export function addonKernels(): Kernel[] {
  return nativeKernels().filter(({ name }) => !isWasm(name));
}

/** The same for the same seed. */
export function randomResidue(form: Modulus, seed: string): bigint {
  const bytes = createHash('shake256', { outputLength: (sizeOfModulus(form) >> 3) + 16 }).update(seed);
  return BigInt(`0x${bytes.digest('hex')}`) % modulusOf(form);
}

export interface Limit {
  readonly length: number;
  readonly padded: boolean;
  /** The form with the largest n that takes this length. */
  readonly form: Modulus;
}

/** One for each lane transform that k·b^n + c takes as n grows, up to the `longest`. */
export function laneLimits(kernel: Kernel, k: bigint, c: 1 | -1, b = 2, longest = Infinity): Limit[] {
  return limitsOf({ k, c, b }, longest, (form) => recipeFor(kernel, false, [form]));
}

/** The same for the short transform. */
export function shortLimits(kernel: Kernel, k: bigint, c: 1 | -1 = 1, b = 2, longest = Infinity): Limit[] {
  return limitsOf({ k, c, b }, longest, (form) => shortRecipeFor(kernel, form));
}

/** Below so many bits, a transform that serves some n may fail to serve the next. */
const LAST_GAP = 3000;

function limitsOf(family: Omit<Modulus, 'n'>, longest: number, recipeOf: (form: Modulus) => Recipe): Limit[] {
  const planAt = (n: number): ReturnType<typeof planOf> => planOf(recipeOf({ ...family, n }));
  const limits: Limit[] = [];
  for (let n = 1; sizeOfModulus({ ...family, n }) < LAST_GAP || planAt(n) !== undefined; n++) {
    const plan = planAt(n);
    if (plan === undefined) continue;
    if (plan.length > longest) break;
    for (let step = 2 ** Math.ceil(Math.log2(n)); step >= 1; step /= 2) {
      const next = planAt(n + step);
      if (next?.length === plan.length && next.padded === plan.padded) n += step;
    }
    limits.push({ length: plan.length, padded: plan.padded, form: { ...family, n } });
  }
  return limits;
}

/** Squares on the transform itself, with no second try. */
export function squareRaw(
  recipe: Recipe,
  values: readonly bigint[],
  times: number,
  operation: 'square' | 'squareSampled' = 'square',
): { roundOff: number; results: bigint[] } {
  const { native } = recipe.kernel;
  const { handle, bytes } = transformFor(recipe);
  const x = new ArrayBuffer(bytes);
  const formAt = (lane: number): Modulus => present(recipe.forms[lane]);
  native.load(
    handle,
    x,
    values.map((value, lane) => toLimbs(value, formAt(lane))),
  );
  const roundOff = native[operation](
    handle,
    x,
    x,
    values.map(() => times),
  );
  return { roundOff, results: native.store(handle, x).map((limbs, lane) => fromLimbs(limbs, formAt(lane))) };
}

/** `count` entries that take turns among `values`. */
export function cycled<T>(values: readonly T[], count: number): T[] {
  return Array.from({ length: count }, (_, index) => present(values[index % values.length]));
}
