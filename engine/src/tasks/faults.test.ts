import { availableKernels, laneCount, loadArithmetic } from '@prothgrid/kernel/arithmetic';
import { modPow, seededRandom } from '@prothgrid/shared/math';
import { valueOf } from '@prothgrid/shared/numbers';
import { modulusOfCandidate, planRun, ProthRun, withFaults } from '@prothgrid/shared/proth';
import { describe, expect, it } from 'vitest';
import { trialsFrom } from '../testing/support.js';

const TRIALS = 100;
const K = 1201n;
const SINGLE_N = 5000;

describe.each(availableKernels())('on the %s kernel', (kernel) => {
  const arithmetic = loadArithmetic(kernel);
  // One number alone must be large enough for the single-number transform.
  const paths = [
    { path: 'lanes', n: 1000, count: laneCount(arithmetic, { k: K, n: 1000, c: 1 }) },
    { path: 'one number alone', n: kernel === 'bigint' ? 600 : SINGLE_N, count: 1 },
  ];

  it.each(paths)(
    `a bit flipped at a random step is caught in each of ${TRIALS} trials: $path`,
    ({ n, count }) => {
      const plan = planRun(trialsFrom(K, n, count));
      const ring = arithmetic.lanes(plan.trials.map(({ candidate }) => modulusOfCandidate(candidate)));
      const truth = plan.trials.map(({ candidate, base }) => {
        return { residue: modPow(BigInt(base), valueOf(candidate) >> 1n, valueOf(candidate)) };
      });
      for (let seed = 0; seed < TRIALS; seed++) {
        const random = seededRandom(BigInt(seed));
        const gaps = [Number(random(BigInt(n - 1))), Infinity];
        const [victim, bit] = [Number(random(BigInt(count))), 1n << random(BigInt(n))];
        const corrupt = (value: bigint, lane: number): bigint => (lane === victim ? value ^ bit : value);
        const run = new ProthRun(withFaults(ring, { next: () => gaps.shift()!, corrupt }), plan);
        expect({ seed, results: run.finish(), errors: run.errors }).toEqual({
          seed,
          results: truth,
          errors: 1,
        });
      }
    },
  );
});
