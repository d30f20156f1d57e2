/** Removed cells, ascending, and beside each the least prime of the interval that divides it. */
export interface Factors {
  cells: Uint32Array;
  primes: BigUint64Array;
}
