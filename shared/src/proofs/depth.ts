import type { Candidate } from '../numbers/index.js';
import { RERUN_MAX_N } from '../outcomes/index.js';
import { allowedDepths, sizeOfProof } from './format.js';

/**
 * What a prover pays for each residue that it keeps, in squarings: a 64-bit power, a product, a store and a
 * load come to about 140. It is set higher, which keeps a proof under 3% of a test from n = 100,000 on.
 */
const FOLD_COST = 200;

/** Any shallower, and checking would cost a third of the test. */
const SHALLOWEST_PREFERRED = 3;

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
  const { least, greatest } = allowedDepths(n);
  const cheapest = Math.max(SHALLOWEST_PREFERRED, Math.round(Math.log2(n / FOLD_COST) / 2));
  const depth = Math.min(cheapest, DEEPEST_PREFERRED, greatest, Math.floor(Math.log2(residues)));
  return Math.max(depth, least);
}

/** The size of the largest proof that is valid for a candidate. */
export function proofBytes(candidate: Candidate): number {
  return sizeOfProof(candidate, allowedDepths(candidate.n).greatest);
}

/** The size of the proof that a worker with enough memory sends; 0 where it sends none. */
export function expectedProofBytes(candidate: Candidate): number {
  return takesProof(candidate) ? sizeOfProof(candidate, proofDepth(candidate.n)) : 0;
}
