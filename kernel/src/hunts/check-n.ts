import { MAX_N } from '@prothgrid/shared/numbers';

export function checkN(n: number): void {
  if (!Number.isInteger(n) || n < 1 || n > MAX_N)
    throw new RangeError(`Expected n from 1 to 10^8, but got ${n}.`);
}
