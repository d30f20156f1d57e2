import type { Candidate } from '../numbers/index.js';
import { RERUN_MAX_N } from '../outcomes/index.js';
import { allowedDepths, sizeOfProof } from './format.js';

/** A power by a 64-bit challenge and the product after it, in squarings. */
const FOLD_COST = 105;

/** Each level more would double the residues that the prover keeps, to spare under 0.2% of a test. */
const DEEPEST_PREFERRED = 8;

/** Whether a composite of this size is backed by a proof. A smaller one is tested again. */
export function takesProof({ n }: Candidate): boolean {
  return n > RERUN_MAX_N;
}

/**
 * The depth d at which proving (2^d folds) and checking (n/2^d squarings) cost the least together, made
 * shallower until the prover has to keep no more than `residues` residues, as far as the format allows.
 */
export function proofDepth(n: number, residues = Infinity): number {
  const cheapest = Math.round(Math.log2(n / FOLD_COST) / 2);
  const depth = Math.min(cheapest, DEEPEST_PREFERRED, Math.floor(Math.log2(residues)));
  return Math.max(depth, allowedDepths(n).least);
}

/** The size of the largest proof that is valid for a candidate. */
export function proofBytes(candidate: Candidate): number {
  return sizeOfProof(candidate, allowedDepths(candidate.n).greatest);
}

/** The size of the proof that a worker with enough memory sends; 0 where it sends none. */
export function expectedProofBytes(candidate: Candidate): number {
  return takesProof(candidate) ? sizeOfProof(candidate, proofDepth(candidate.n)) : 0;
}
