import { low64Of } from '@prothgrid/shared/certificates';
import { prothResultOf } from '@prothgrid/shared/methods';
import { type Candidate, hasProthForm } from '@prothgrid/shared/numbers';
import type { Outcome } from '@prothgrid/shared/outcomes';
import { FERMAT_BASE } from '@prothgrid/shared/powers';
import { takesProof } from '@prothgrid/shared/proofs';
import type { Trial } from '@prothgrid/shared/proth';

/** What a test that ends in this residue says. Outside k·2^n + 1, `prime` is a hit, and has yet to be proved. */
export function outcomeOf(
  { candidate, base }: Trial,
  residue: bigint,
): Exclude<Outcome, { kind: 'composite' }> {
  if (!hasProthForm(candidate))
    return residue === 1n ? { kind: 'prime' } : { kind: 'residue', base, res64: low64Of(residue) };
  const result = prothResultOf(candidate, residue);
  return result.prime ? { kind: 'prime' } : { kind: 'residue', base, res64: result.res64 };
}

/**
 * The outcome of a hit that has failed its proof. A large one is backed by its chain like any composite, since a
 * bare claim would buy a whole test.
 */
export function pseudoprimeOutcome(candidate: Candidate): Outcome {
  return takesProof(candidate)
    ? { kind: 'residue', base: FERMAT_BASE, res64: low64Of(1n) }
    : { kind: 'composite' };
}
