// A fixed model, the same on every machine, so that jobs can be cut before any worker is known.
import { type Modulus, sizeOfModulus } from '@prothgrid/shared/ring';

/** About how many words the transform of a form has. Weights cost half the bits of k in each word; padding, half of each word. */
export function modelLength(form: Modulus): number {
  const bits = sizeOfModulus(form);
  const wordBits = 24.7 - 0.28 * Math.log2(Math.max(bits, 512));
  const weighted = wordBits - Math.log2(Number(form.k)) / 2 - Math.log2((form.b ?? 2) / 2) / 2;
  return Math.max(32, (1.04 * bits) / Math.max(weighted, wordBits / 2));
}

/** Microseconds for one squaring of one candidate at full throughput, on a recent core with AVX2. */
export function squaringCost(form: Modulus): number {
  const length = modelLength(form);
  return 1.2e-4 * length * Math.log2(length);
}
