// The evidence for the lane transform's limits: the worst round-off at the largest n of each length.
// Usage: tsx bench/kernel-round-off.ts [words to square for each length and k, default 3e6] [kernel] [forms, as 2,1:5,-1]
import { readForm } from '@prothgrid/shared/numbers';
import { recipeFor } from '../kernel/src/arithmetic/native.js';
import {
  cycled,
  laneLimits,
  nativeKernels,
  randomResidue,
  squareRaw,
} from '../kernel/src/arithmetic/testing/kernels.js';

const [words = '3e6', only = '', named = '2,1:2,-1:3,1:10,-1:383,1'] = process.argv.slice(2);
const families = named.split(':').flatMap((text) => {
  const form = readForm(text);
  if (form === undefined) throw new Error(`Expected a form such as 5,-1, but got ${text}.`);
  return [3n, 1201n, 1_000_003n, 2n ** 40n + 15n].map((k) => ({ ...form, k }));
});

for (const kernel of nativeKernels().filter(({ name }) =>
  only === '' ? name !== 'portable8' : name === only,
)) {
  for (const { k, b, c } of families) {
    const errors = laneLimits(kernel, k, c, b).map(({ length, padded, form }) => {
      const forms = cycled([form], kernel.lanes);
      const values = forms.map((_, lane) => randomResidue(form, `${lane}`));
      const times = Math.ceil(Number(words) / (length * kernel.lanes));
      return { length, padded, roundOff: squareRaw(recipeFor(kernel, false, forms), values, times).roundOff };
    });
    for (const padded of new Set(errors.map((error) => error.padded))) {
      const some = errors.filter((error) => error.padded === padded);
      const sorted = some.toSorted((one, other) => other.roundOff - one.roundOff);
      const [worst, median] = [sorted[0], sorted[sorted.length >> 1]];
      console.log(
        `${kernel.name}, ${k}*${b}^n${c > 0 ? '+' : ''}${c}, ${some.length} ${padded ? 'padded' : 'weighted'} lengths: ` +
          `median ${median?.roundOff.toFixed(3)}, worst ${worst?.roundOff.toFixed(3)} at length ${worst?.length}`,
      );
    }
  }
}
