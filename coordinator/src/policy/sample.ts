import { createHmac } from 'node:crypto';
import { type Area, blockOf, countBlocks } from '@prothgrid/shared/hunts';

/**
 * The indices of the blocks that a verifier does again. Each is drawn by itself, with chance `rate`, and no one
 * who lacks the secret can tell which.
 */
export function sampleBlocks(
  area: Area,
  blockCells: number,
  rate: number,
  secret: string | Uint8Array,
): number[] {
  return Array.from({ length: countBlocks(area, blockCells) }, (_, index) => index).filter((index) => {
    const { n, firstK } = blockOf(area, blockCells, index);
    return createHmac('sha256', secret).update(`${n} ${firstK}`).digest().readUInt32BE() < rate * 2 ** 32;
  });
}
