/** Least non-negative residues modulo one prime. Equal residues are `===`. */
export interface Residues<T> {
  of(value: bigint): T;
  times(a: T, b: T): T;
}

/** Products of residues below this are exact in a double. */
export const MAX_NUMBER_MODULUS = 2n ** 26n;

export function numberResidues(p: bigint): Residues<number> {
  const modulus = Number(p);
  return {
    of: (value) => Number(value % p),
    times: (a, b) => (a * b - Math.floor((a * b) / modulus) * modulus) | 0,
  };
}

export function bigintResidues(p: bigint): Residues<bigint> {
  return { of: (value) => value % p, times: (a, b) => (a * b) % p };
}

export function power<T>(residues: Residues<T>, base: T, exponent: number): T {
  let result = residues.of(1n);
  for (let bit = 31 - Math.clz32(exponent); bit >= 0; bit--) {
    result = residues.times(result, result);
    if (((exponent >> bit) & 1) === 1) result = residues.times(result, base);
  }
  return result;
}
