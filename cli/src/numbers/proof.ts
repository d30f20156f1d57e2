import type { CallOptions, Engine, Refusal } from '@prothgrid/engine/pool';
import { baseOf } from '@prothgrid/shared/methods';
import {
  bitsOf,
  type Candidate,
  formatCandidate,
  formOf,
  hasProthForm,
  isProthNumber,
  MAX_BASE,
  MAX_K,
  MAX_N,
  rootOfBase,
} from '@prothgrid/shared/numbers';
import { candidateOfProof, MOST_PROOF_BYTES } from '@prothgrid/shared/proofs';
import { readUpTo } from './input.js';

interface Accepted {
  readonly valid: true;
  readonly number: string;
  readonly verdict: 'composite';
  readonly kind: 'proof';
  readonly res64: string;
}

/** A header may name anything, and a checker must not be sent to work on what no grid tests. */
function isTestedByGrids(candidate: Candidate): boolean {
  const { k, n } = candidate;
  const { b } = formOf(candidate);
  if (b < 2 || b > MAX_BASE || rootOfBase(b).power > 1 || k % BigInt(b) === 0n) return false;
  if (k > MAX_K || n < 1 || bitsOf(candidate) > MAX_N) return false;
  return hasProthForm(candidate) ? isProthNumber(candidate) : baseOf(candidate) !== undefined;
}

function refusal(reason: string): { result: Refusal; lines: string[] } {
  return { result: { valid: false, reason }, lines: [] };
}

/** Checks the proof that one number is composite, as a look-up offers it. */
export async function checkProofFile(
  chunks: AsyncIterable<Uint8Array>,
  engine: Engine,
  options: CallOptions,
): Promise<{ result: Accepted | Refusal; lines: string[] }> {
  const proof = await readUpTo(chunks, MOST_PROOF_BYTES);
  if (proof === undefined) return refusal(`a proof has at most ${MOST_PROOF_BYTES} bytes`);
  const candidate = candidateOfProof(proof);
  if (candidate === undefined) return refusal('the proof is cut short');
  const number = formatCandidate(candidate);
  if (!isTestedByGrids(candidate)) {
    return refusal(`the proof names ${number}, for which a grid makes none`);
  }
  const verdict = await engine.checkProof(candidate, proof, options);
  if (verdict.kind === 'false') return refusal(`the proof of ${number} is false: ${verdict.reason}`);
  if (verdict.kind !== 'composite') {
    return refusal(
      `a prime could have given this proof of ${number}. Decide the number with "prothgrid test"`,
    );
  }
  const { res64 } = verdict;
  return {
    result: { valid: true, number, verdict: 'composite', kind: 'proof', res64 },
    lines: [`Valid: ${number} is composite (proof), with RES64 ${res64}.`],
  };
}
