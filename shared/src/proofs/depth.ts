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

/** The share of a test that making its proof may take, and the depth up to which it may take more. */
const PROVER_SHARE = 0.03;
const DEEPEST_UNPAID = 4;

/** Each level more would double the residues that the prover keeps, to spare under 0.2% of a test. */
const DEEPEST_PREFERRED = 8;

/** Whether a composite of this size is backed by a proof. A smaller one is tested again. */
export function takesProof({ n }: Candidate): boolean {
  return n > RERUN_MAX_N;
}

/**
 * Proving costs 2^d folds, and checking n/2^d squarings. Checking is the operator's work, so the depth is
 * the greatest that the prover's share pays for; a small test takes the one at which both cost the least
 * together. It is made shallower until the prover keeps no more than `residues` residues, as far as the
 * format allows.
 */
export function proofDepth(n: number, residues = Infinity): number {
  const { least, greatest } = allowedDepths(n);
  const affordable = Math.floor(Math.log2((PROVER_SHARE * n) / FOLD_COST));
  const cheapest = Math.min(DEEPEST_UNPAID, Math.round(Math.log2(n / FOLD_COST) / 2));
  const preferred = Math.max(SHALLOWEST_PREFERRED, cheapest, affordable);
  return Math.max(least, Math.min(preferred, DEEPEST_PREFERRED, greatest, Math.floor(Math.log2(residues))));
}

/** The size of the largest proof that is valid for a candidate. */
export function proofBytes(candidate: Candidate): number {
  return sizeOfProof(candidate, allowedDepths(candidate.n).greatest);
}

/** The size of the proof that a worker with enough memory sends; 0 where it sends none. */
export function expectedProofBytes(candidate: Candidate): number {
  return takesProof(candidate) ? sizeOfProof(candidate, proofDepth(candidate.n)) : 0;
}
