// The evidence for the lane transform's limits: the worst round-off at the largest n of each length.
// Usage: tsx bench/kernel-round-off.ts [words to square for each length and k, default 3e6] [kernel]
import { recipeFor } from '../kernel/src/arithmetic/native.js';
import {
  cycled,
  laneLimits,
  nativeKernels,
  randomResidue,
  squareRaw,
} from '../kernel/src/arithmetic/testing/kernels.js';

const [words = '3e6', only] = process.argv.slice(2);

for (const kernel of nativeKernels().filter(({ name }) =>
  only === undefined ? name !== 'portable8' : name === only,
)) {
  for (const k of [3n, 1201n, 1_000_003n, 2n ** 40n + 15n]) {
    const errors = laneLimits(kernel, k, 1).map(({ length, form }) => {
      const forms = cycled([form], kernel.lanes);
      const values = forms.map((_, lane) => randomResidue(form, `${lane}`));
      const times = Math.ceil(Number(words) / (length * kernel.lanes));
      return { length, roundOff: squareRaw(recipeFor(kernel, false, forms), values, times).roundOff };
    });
    const sorted = errors.toSorted((a, b) => b.roundOff - a.roundOff);
    const [worst, median] = [sorted[0], sorted[sorted.length >> 1]];
    console.log(
      `${kernel.name}, k = ${k}, ${errors.length} lengths: median ${median?.roundOff.toFixed(3)}, ` +
        `worst ${worst?.roundOff.toFixed(3)} at length ${worst?.length}`,
    );
  }
}
