// A fixed model, the same on every machine, so that jobs can be cut before any worker is known.
import { type Modulus, sizeOfModulus } from '@prothgrid/shared/ring';

/** Carries in a base other than 2 add this much to a squaring. */
const DEARER_IN_BASE = 1.12;

/** The mean square of weights that are spread over [1, b), but for a constant factor. */
const meanSquareWeight = (b: number): number => (b * b - 1) / Math.log(b);

/**
 * About how many words the transform of a form has. Weights cost half the bits of k in each word, and most of a digit;
 * padding costs half of each word, and in a base other than 2 what whole digits leave over.
 */
export function modelLength(form: Modulus): number {
  const { k, b = 2 } = form;
  const bits = sizeOfModulus(form);
  const wordBits = 24.7 - 0.28 * Math.log2(Math.max(bits, 512));
  const weighted =
    wordBits - Math.log2(Number(k)) / 2 - Math.log2(meanSquareWeight(b) / meanSquareWeight(2)) / 2;
  const digitBits = Math.log2(b);
  const padded =
    b === 2 ? wordBits : Math.min(wordBits, digitBits * Math.max(1, Math.floor(wordBits / digitBits)));
  return Math.max(32, (1.04 * bits) / Math.max(weighted, padded / 2));
}

/** Microseconds for one squaring of one candidate at full throughput, on a recent core with AVX2. */
export function squaringCost(form: Modulus): number {
  const length = modelLength(form);
  return 1.2e-4 * length * Math.log2(length) * ((form.b ?? 2) === 2 ? 1 : DEARER_IN_BASE);
}
