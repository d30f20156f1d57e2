import { present } from '@prothgrid/shared/errors';
import type { Modulus } from '@prothgrid/shared/ring';
import { type Kernel, planOf, recipeFor } from '../native.js';

export const MOST_N = 2 ** 27;

/** The length of a form's single-number transform. */
export function lengthOf(kernel: Kernel, form: Modulus, headroom = 0): number {
  return present(planOf({ ...recipeFor(kernel, true, [form]), headroom }), `a plan for n = ${form.n}`).length;
}

/** The same k and c, at the largest n that this form's length takes. */
export function atLimit(kernel: Kernel, form: Modulus): Modulus {
  const length = lengthOf(kernel, form);
  let { n } = form;
  for (let step = MOST_N / 4; step >= 1; step /= 2) {
    if (n + step <= MOST_N && lengthOf(kernel, { ...form, n: n + step }) <= length) n += step;
  }
  return { ...form, n };
}
