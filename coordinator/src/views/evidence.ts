import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import type { Evidence } from '@prothgrid/engine/range-certificate';
import { present } from '@prothgrid/shared/errors';
import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import type { Grid } from '../core/context.js';
import { groupBy } from '../core/lists.js';
import { type KeptProof, locateProofs, readFacts } from '../ledger/facts/read.js';
import { unsigned } from '../ledger/facts/value.js';
import { MissingProofError } from '../storage/index.js';

/** Reads the stretch of one bundle that holds these proofs. Those that are gone or damaged are left out. */
async function readFromBundle(
  { storage, log }: Grid,
  key: string,
  proofs: KeptProof[],
): Promise<[string, Uint8Array][]> {
  const offset = Math.min(...proofs.map((proof) => proof.offset));
  const length = Math.max(...proofs.map((proof) => proof.offset + proof.length)) - offset;
  const bytes = await buffer(storage.proofs.get(key, { offset, length })).catch((error: unknown) => {
    if (error instanceof MissingProofError) return Buffer.alloc(0);
    throw error;
  });
  const whole = proofs.flatMap((proof): [string, Uint8Array][] => {
    const part = bytes.subarray(proof.offset - offset, proof.offset - offset + proof.length);
    return createHash('sha256').update(part).digest().equals(proof.sha256)
      ? [[formatCandidate(proof), part]]
      : [];
  });
  if (whole.length < proofs.length) {
    log.warn(`${proofs.length - whole.length} proofs are missing or damaged in the proof store, in ${key}.`);
  }
  return whole;
}

/** The kept proofs of these candidates, keyed by `formatCandidate`. */
export async function readProofs(
  grid: Grid,
  candidates: readonly Candidate[],
): Promise<Map<string, Uint8Array>> {
  const bundles = groupBy((await locateProofs(grid.db, candidates)).values(), ({ bundleKey }) => bundleKey);
  const proofs: [string, Uint8Array][] = [];
  for (const [key, inBundle] of bundles) proofs.push(...(await readFromBundle(grid, key, inBundle)));
  return new Map(proofs);
}

/**
 * What a range certificate can show for each candidate. A composite with no kept proof is left for the
 * checker to compute again, so a certificate never rests on a worker's word.
 */
export async function evidenceFor(
  grid: Grid,
  candidates: Candidate[],
  unknown: Evidence,
): Promise<Evidence[]> {
  const facts = await readFacts(grid.db, candidates);
  const proofs = await readProofs(grid, candidates);
  return candidates.map((candidate): Evidence => {
    const name = formatCandidate(candidate);
    const fact = facts.get(name);
    if (fact === undefined) return unknown;
    if (fact.evidence === 'certificate') return { kind: 'prime' };
    if (fact.evidence === 'factor') return { kind: 'factor', factor: unsigned(present(fact.value)) };
    const proof = proofs.get(name);
    return proof === undefined ? { kind: 'recompute' } : { kind: 'proof', proof };
  });
}
