import type { Evidence } from '../../generated/client.js';

/** A fact's `value` column is signed; the factor or residue in it is not. */
export function unsigned(value: bigint): bigint {
  return BigInt.asUintN(64, value);
}

export function formatRes64(value: bigint): string {
  return unsigned(value).toString(16).toUpperCase().padStart(16, '0');
}

export function parseRes64(res64: string): bigint {
  return BigInt(`0x${res64}`);
}

/** What a fact says, in the form in which results are compared: `prime`, `composite` or a res64. */
export function claimOf({ evidence, value }: { evidence: Evidence; value: bigint | null }): string {
  if (evidence === 'certificate') return 'prime';
  return evidence === 'factor' || value === null ? 'composite' : formatRes64(value);
}

/** Whether two claims can both be true. */
export function agree(a: string, b: string): boolean {
  return a === b || (a !== 'prime' && b !== 'prime' && (a === 'composite' || b === 'composite'));
}

/** Whether a number a^(2^m) + b^(2^m) that a prime divides is a Fermat number itself. */
export function isFermat({ a, b }: { readonly a: number; readonly b: number }): boolean {
  return a === 2 && b === 1;
}
