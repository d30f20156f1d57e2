import { seededRandom } from '@prothgrid/shared/math';

/** Numbers from 0 up to 1, the same for the same seed. */
export function seeded(seed: number): () => number {
  const below = seededRandom(BigInt(seed));
  return () => Number(below(2n ** 32n)) / 2 ** 32;
}
