import { present } from '@prothgrid/shared/errors';
import { bitLength, mod, modPow } from '@prothgrid/shared/math';
import type { LaneRing, Modulus } from '@prothgrid/shared/ring';
import { type Kernel, planOf, recipeFor } from '../native.js';
import { noise } from '../timing.js';

export const MOST_N = 2 ** 27;

/** The length of a form's single-number transform. */
export function lengthOf(kernel: Kernel, form: Modulus, headroom = 0): number {
  return present(planOf({ ...recipeFor(kernel, true, [form]), headroom }), `a plan for n = ${form.n}`).length;
}

/** The same k, b and c, at the largest n that this form's length takes. In a base other than 2, a near one. */
export function atLimit(kernel: Kernel, form: Modulus): Modulus {
  const length = lengthOf(kernel, form);
  const fits = (n: number): boolean =>
    n <= MOST_N && (planOf(recipeFor(kernel, true, [{ ...form, n }]))?.length ?? Infinity) <= length;
  let { n } = form;
  for (let step = 2 ** Math.ceil(Math.log2(length * 16)); step >= 1; step /= 2) {
    if (fits(n + step)) n += step;
  }
  return { ...form, n };
}

/** Puts each operation of a ring for one number to BigInt, and throws at the first that differs. */
export function checkOperations(ring: LaneRing, modulus: bigint): void {
  const bits = bitLength(modulus);
  const [a, b] = [noise(bits + 8, 'a') % modulus, noise(bits + 8, 'b') % modulus];
  const [x, y] = [ring.load([a]), ring.load([b])];
  const fourth = (a ** 2n % modulus) ** 2n % modulus;
  const { rounding } = ring;
  const cases: [string, unknown, bigint][] = [
    ['load', ring.load([-1n]), -1n],
    ['subtraction of itself', ring.subtract(x, x), 0n],
    ['product', ring.multiply(ring.add(x, y), ring.subtract(x, y)), (a + b) * (a - b)],
    ['square', ring.square(x, 2), fourth],
    ['advance', ring.advance(x, 2, 3, [3n]), fourth * 27n],
    ['advance of a large base', ring.advance(x, 2, 70_001, [2n]), fourth * 70_001n ** 2n],
    ['sampled advance', present(rounding).advanceSampled(x, 2, 4, [2n]), fourth * 16n],
    ['power', ring.power(ring.load([3n]), [77n]), modPow(3n, 77n, modulus)],
    ['zeroth power', ring.power(x, [0n]), 1n],
  ];
  for (const [name, result, expected] of cases) {
    if (ring.store(result)[0] !== mod(expected, modulus)) throw new Error(`A wrong ${name} at ${bits} bits.`);
  }
  const verdicts = [y, ring.subtract(ring.add(x, y), y)].flatMap((other) => ring.equals(x, other));
  if (verdicts.join() !== 'false,true') throw new Error(`A wrong comparison at ${bits} bits.`);
}
