/** The low 64 bits, as 16 upper-case hex digits: the residue that LLR and PRST print for 3^(N−1) mod N. */
export function low64Of(value: bigint): string {
  return BigInt.asUintN(64, value).toString(16).toUpperCase().padStart(16, '0');
}

/** The residue that LLR and PRST print for b = a^((N−1)/2) mod N: the low 64 bits of b + 1. */
export function res64Of(power: bigint): string {
  return low64Of(power + 1n);
}
