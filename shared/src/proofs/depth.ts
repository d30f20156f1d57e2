import { type Candidate, formOf, hasProthForm } from '../numbers/index.js';
import { RERUN_MAX_N } from '../outcomes/index.js';
import { exactBitsOf } from '../powers/index.js';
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

/** Where c = −1, the guard's million divisions cost about as much as a test of this many bits. */
const RERUN_MAX_GUARDED_BITS = 40_000;

/** What the checker of a chain pays for each milestone, in squarings, and as much again for its bytes. */
const MILESTONE_COST = 300;
/** 32 milestones are checked for a thirtieth of the test. Twice the bytes would spare a sixtieth. */
const CHAIN_DEPTHS = { least: 2, greatest: 5 };
/** The milestones of a proof take about as much as the largest Pietrzak proof at most. */
const MOST_CHAIN_BITS = 1.3e9;

type Sized = Pick<Candidate, 'n' | 'form'>;

/** Whether a composite of this size and form is backed by a proof. A smaller one is tested again. */
export function takesProof(number: Sized): boolean {
  return exactBitsOf(number) > (formOf(number).c === 1 ? RERUN_MAX_N : RERUN_MAX_GUARDED_BITS);
}

/**
 * The depths that a number's proof may have, and the one that a prover with enough memory takes. The prover keeps
 * 2^depth residues, and the checker does one 2^depth-th of the test. Stored proofs rest on the bounds.
 */
export function depthsOf(number: Sized): { least: number; preferred: number; greatest: number } {
  const bits = exactBitsOf(number);
  if (hasProthForm(number)) return { ...allowedDepths(bits), preferred: proofDepth(bits) };
  const greatest = Math.min(CHAIN_DEPTHS.greatest, floorLog2(MOST_CHAIN_BITS / bits));
  const cheapest = floorLog2((2 * bits) / MILESTONE_COST) >> 1;
  const preferred = Math.max(CHAIN_DEPTHS.least, Math.min(greatest, cheapest));
  return { least: Math.max(CHAIN_DEPTHS.least, preferred - 2), preferred, greatest };
}

/** Exact on every platform, for 1 ≤ x < 2^32. */
function floorLog2(x: number): number {
  return 31 - Math.clz32(x);
}

/**
 * For k·2^n + 1. Proving costs 2^d folds, and checking n/2^d squarings. Checking is the operator's work, so the depth is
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
  return sizeOfProof(candidate, depthsOf(candidate).greatest);
}

/** No candidate of a grid has a larger proof, of either kind. A digit of 16 bits or more wastes less than one. */
export const MOST_PROOF_BYTES = (MOST_CHAIN_BITS / 8 / 16) * 17 + 1024;

/** The size of the proof that a worker with enough memory sends; 0 where it sends none. */
export function expectedProofBytes(candidate: Candidate): number {
  return takesProof(candidate) ? sizeOfProof(candidate, depthsOf(candidate).preferred) : 0;
}
