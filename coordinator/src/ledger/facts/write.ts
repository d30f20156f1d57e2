import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import { array, NUMBER_COLUMNS, table } from '../../core/sql.js';
import type { Evidence } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';
import type { KeptProof } from './read.js';

export interface NewFact extends Candidate {
  readonly evidence: Evidence;
  /** A factor or a res64. */
  readonly value: bigint | null;
  readonly base?: number;
  /** Who computed it, and with which version. An imported fact has neither. */
  readonly workerId?: number;
  readonly buildId?: number;
}

const WEAKEST_FIRST: readonly Evidence[] = ['imported', 'trusted', 'proof', 'rerun', 'factor', 'certificate'];

/** One row for each number: the last. */
export function distinct<Row extends Candidate>(rows: readonly Row[]): Row[] {
  return [...new Map(rows.map((row) => [formatCandidate(row), row])).values()];
}

/** Stores facts for distinct numbers. A fact is replaced only by one whose evidence is as strong. */
export async function writeFacts(tx: Tx, facts: readonly NewFact[]): Promise<void> {
  if (facts.length === 0) return;
  const strengths = array('text', WEAKEST_FIRST);
  const rows = table('fact', facts, {
    ...NUMBER_COLUMNS,
    evidence: ['text', ({ evidence }) => evidence],
    value: ['bigint', ({ value }) => (value === null ? null : BigInt.asIntN(64, value))],
    base: ['int', ({ base }) => base],
    worker_id: ['int', ({ workerId }) => workerId],
    build_id: ['int', ({ buildId }) => buildId],
  });
  await tx.$executeRaw`
    INSERT INTO facts (k, n, form, evidence, value, base, worker_id, build_id)
    SELECT k, n, form, evidence::"Evidence", value, base, worker_id, build_id FROM ${rows} ORDER BY k, n, form
    ON CONFLICT (k, n, form) DO UPDATE SET evidence = EXCLUDED.evidence, value = EXCLUDED.value, base = EXCLUDED.base,
      worker_id = EXCLUDED.worker_id, build_id = EXCLUDED.build_id, at = EXCLUDED.at
    WHERE array_position(${strengths}, EXCLUDED.evidence::text) >= array_position(${strengths}, facts.evidence::text)`;
}

/** Notes where the proofs of distinct numbers lie, and saves their bundles from the sweeper. */
export async function keepProofs(tx: Tx, proofs: readonly KeptProof[]): Promise<void> {
  if (proofs.length === 0) return;
  const rows = table('p', proofs, {
    ...NUMBER_COLUMNS,
    start: ['int', ({ offset }) => offset],
    length: ['int', ({ length }) => length],
    bundle_key: ['text', ({ bundleKey }) => bundleKey],
    sha256: ['bytea', ({ sha256 }) => sha256],
  });
  const keys = [...new Set(proofs.map(({ bundleKey }) => bundleKey))];
  await tx.bundle.updateMany({ where: { key: { in: keys } }, data: { kept: true } });
  await tx.$executeRaw`
    INSERT INTO proofs (k, n, form, "offset", length, bundle_key, sha256) SELECT * FROM ${rows} ORDER BY k, n, form
    ON CONFLICT (k, n, form) DO UPDATE SET "offset" = EXCLUDED."offset", length = EXCLUDED.length,
      bundle_key = EXCLUDED.bundle_key, sha256 = EXCLUDED.sha256`;
}
