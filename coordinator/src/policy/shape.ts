import { baseOf } from '@prothgrid/shared/methods';
import { type Candidate, formatCandidate, hasProthForm } from '@prothgrid/shared/numbers';
import { proofBytes, takesProof } from '@prothgrid/shared/proofs';
import { type JobResult, uploadBytesOf } from '@prothgrid/shared/protocol';

export interface Asked {
  readonly kind: JobResult['kind'];
  readonly candidates: readonly Candidate[];
  readonly proofs: boolean;
}

/** What is wrong with a result on its face, before anything is uploaded or computed. */
export function faultOfShape(asked: Asked, result: JobResult): string | undefined {
  if (result.kind !== asked.kind) return `It sent a ${result.kind} result for a ${asked.kind} job.`;
  // Blocks are held against their stretch, which a verifier reads.
  if (result.kind === 'divisors') return undefined;
  if (result.kind !== 'test') {
    const cells = new Set(result.factors.map(([cell]) => cell));
    return cells.size === result.factors.length ? undefined : 'It sent two factors for one candidate.';
  }
  if (result.outcomes.length !== asked.candidates.length) {
    return `It sent ${result.outcomes.length} outcomes for ${asked.candidates.length} candidates.`;
  }
  for (const [index, candidate] of asked.candidates.entries()) {
    const outcome = result.outcomes[index];
    const name = formatCandidate(candidate);
    // A bare claim would cost the verifier a whole test, and the claimant nothing.
    const mayBePseudoprime = !hasProthForm(candidate) && !takesProof(candidate);
    if (outcome?.kind === 'composite' && baseOf(candidate) !== undefined && !mayBePseudoprime)
      return `It sent no residue for ${name}.`;
    if (outcome === undefined || outcome.kind === 'composite') continue;
    if (outcome.kind === 'residue' && outcome.base !== baseOf(candidate))
      return `Its residue for ${name} is to the wrong base.`;
    const wanted = asked.proofs && takesProof(candidate);
    if (outcome.proofBytes === undefined) {
      // An earlier worker sends no proof with a prime.
      if (wanted && outcome.kind === 'residue') return `It sent no proof for ${name}.`;
    } else if (!wanted) return `It sent a proof for ${name}, which was not asked for.`;
    else if (outcome.proofBytes > proofBytes(candidate)) {
      return `Its proof for ${name} has ${outcome.proofBytes} bytes, and the limit is ${proofBytes(candidate)}.`;
    }
  }
  return uploadBytesOf(result) > 0 && result.sha256 === undefined
    ? 'It sent no hash of its proofs.'
    : undefined;
}
