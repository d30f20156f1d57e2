import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import { RERUN_MAX_N } from '@prothgrid/shared/outcomes';
import { proofBytes } from '@prothgrid/shared/proofs';
import { type JobResult, uploadBytesOf } from '@prothgrid/shared/protocol';

export interface Asked {
  readonly kind: JobResult['kind'];
  readonly candidates: readonly Candidate[];
  readonly proofs: boolean;
}

/** What is wrong with a result on its face, before anything is uploaded or computed. */
export function faultOfShape(asked: Asked, result: JobResult): string | undefined {
  if (result.kind !== asked.kind) return `It sent a ${result.kind} result for a ${asked.kind} job.`;
  if (result.kind === 'sieve') {
    const cells = new Set(result.factors.map(([cell]) => cell));
    return cells.size === result.factors.length ? undefined : 'It sent two factors for one candidate.';
  }
  if (result.outcomes.length !== asked.candidates.length) {
    return `It sent ${result.outcomes.length} outcomes for ${asked.candidates.length} candidates.`;
  }
  for (const [index, candidate] of asked.candidates.entries()) {
    const outcome = result.outcomes[index];
    if (outcome?.kind !== 'residue') continue;
    const wanted = asked.proofs && candidate.n > RERUN_MAX_N;
    const name = formatCandidate(candidate);
    if (outcome.proofBytes === undefined) {
      if (wanted) return `It sent no proof for ${name}.`;
    } else if (!wanted) return `It sent a proof for ${name}, which was not asked for.`;
    else if (outcome.proofBytes > proofBytes(candidate)) {
      return `Its proof for ${name} has ${outcome.proofBytes} bytes, and the limit is ${proofBytes(candidate)}.`;
    }
  }
  return uploadBytesOf(result) > 0 && result.sha256 === undefined
    ? 'It sent no hash of its proofs.'
    : undefined;
}
