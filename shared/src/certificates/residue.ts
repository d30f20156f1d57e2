/** The residue that LLR and PRST print for b = a^((N−1)/2) mod N: the low 64 bits of b + 1. */
export function res64Of(power: bigint): string {
  return BigInt.asUintN(64, power + 1n)
    .toString(16)
    .toUpperCase()
    .padStart(16, '0');
}
