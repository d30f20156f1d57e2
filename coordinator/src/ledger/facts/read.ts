import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import { type Coded, decoded } from '../../core/forms.js';
import { candidateTable } from '../../core/sql.js';
import type { Evidence } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';

/** How many candidates to give `readFacts` at a time. */
export const FACTS_IN_A_QUERY = 8192;

export interface KnownFact extends Candidate {
  readonly evidence: Evidence;
  readonly value: bigint | null;
  readonly workerId: number | null;
}

/** The facts that exist for these candidates, keyed by `formatCandidate`. */
export async function readFacts(tx: Tx, candidates: readonly Candidate[]): Promise<Map<string, KnownFact>> {
  // LIMIT keeps the planner to one index probe for each candidate, whatever its statistics say.
  const facts = await tx.$queryRaw<(KnownFact & Coded)[]>`
    SELECT f.* FROM ${candidateTable(candidates)}, LATERAL (
      SELECT k, n, form AS "formCode", evidence::text, value, worker_id AS "workerId" FROM facts
      WHERE k = c.k AND n = c.n AND form = c.form LIMIT 1
    ) AS f`;
  return new Map(facts.map(decoded).map((fact) => [formatCandidate(fact), fact]));
}

export interface KeptProof extends Candidate {
  readonly bundleKey: string;
  readonly offset: number;
  readonly length: number;
  readonly sha256: Uint8Array;
}

/** Where the kept proofs of these candidates lie, keyed by `formatCandidate`. */
export async function locateProofs(
  tx: Tx,
  candidates: readonly Candidate[],
): Promise<Map<string, KeptProof>> {
  const proofs = await tx.$queryRaw<(KeptProof & Coded)[]>`
    SELECT p.* FROM ${candidateTable(candidates)}, LATERAL (
      SELECT k, n, form AS "formCode", bundle_key AS "bundleKey", "offset", length, sha256 FROM proofs
      WHERE k = c.k AND n = c.n AND form = c.form LIMIT 1
    ) AS p`;
  return new Map(proofs.map(decoded).map((proof) => [formatCandidate(proof), proof]));
}
