// Modulo k·3^n ± 1, the first powers of 3 are fractions over small powers of k, whose digits repeat. Such digits pass
// any limit of round-off, and a sample would miss it. So a power is watched in full until its exponent is long.
import { present } from '@prothgrid/shared/errors';
import { bitLength } from '@prothgrid/shared/math';

/** For each lane, about how many bits of an exponent lead from a small number to its value. Nothing once all are old. */
export type Ages = readonly number[] | undefined;

/** The digits stop repeating once the exponent is some tens of times n. */
const OLD = 48;

function whileYoung(ages: readonly number[]): Ages {
  return Math.min(...ages) < OLD ? ages : undefined;
}

export function agesOf(residues: readonly bigint[]): Ages {
  return whileYoung(residues.map((residue) => (residue >> 32n !== 0n ? OLD : Number(residue > 1n))));
}

export function raised(ages: readonly number[], exponents: readonly bigint[]): Ages {
  return whileYoung(ages.map((age, lane) => age && age - 1 + bitLength(exponents[lane] ?? 0n)));
}

/** 1 grows no older by squaring. */
export function advanced(
  ages: readonly number[],
  counts: readonly number[],
  exponents: readonly bigint[] = [],
): Ages {
  return whileYoung(
    ages.map((age, lane) => (age === 0 ? bitLength(exponents[lane] ?? 0n) : age + present(counts[lane]))),
  );
}
