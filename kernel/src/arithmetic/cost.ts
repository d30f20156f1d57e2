// A fixed model, the same on every machine, so that jobs can be cut before any worker is known.
import type { Modulus } from '@prothgrid/shared/ring';

/** About how many words the transform of a form has. Weights cost half the bits of k in each word; padding, half of each word. */
export function modelLength({ k, n, c }: Modulus): number {
  const wordBits = 24.7 - 0.28 * Math.log2(Math.max(n, 512));
  const weighted = c === 1 ? wordBits - Math.log2(Number(k)) / 2 : 0;
  return Math.max(32, (1.04 * n) / Math.max(weighted, wordBits / 2));
}

/** Microseconds for one squaring of one candidate at full throughput, on a recent core with AVX2. */
export function squaringCost(form: Modulus): number {
  const length = modelLength(form);
  return 1.2e-4 * length * Math.log2(length);
}
