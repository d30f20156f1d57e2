import { present } from '../errors/index.js';
import { type Candidate, formOf } from '../numbers/index.js';
import { allowedDepths, chainOf, LEAST_TAIL, proofDepth } from '../proofs/index.js';
import type { Modulus } from '../ring/index.js';

/** One Proth test: base^((N−1)/2) modulo the candidate. */
export interface Trial {
  readonly candidate: Candidate;
  readonly base: number;
}

/**
 * How a group of tests, one in each lane, is cut. After base^k, each lane takes `blocks` blocks of
 * squarings and then a tail. The count of blocks is shared; their length may be the lane's own.
 */
export interface RunPlan {
  readonly trials: readonly Trial[];
  /** A power of two, and no less than 2^depth. */
  readonly blocks: number;
  /** Of the proofs; 0 for none. */
  readonly depth: number;
  /** Of a test that can be handed over: see `chainOf`. Each ends with a check. */
  readonly pieces?: number;
}

/**
 * What a block costs beside its squarings, in squarings: a product, two calls, and two new elements. Large
 * elements come as fresh pages from the system, which costs more than the product.
 */
function blockCost(n: number): number {
  return n < 20_000 ? 8 : 24;
}

export function modulusOfCandidate(candidate: Candidate): Modulus {
  const { b, c } = formOf(candidate);
  return { k: candidate.k, n: candidate.n, c, ...(b !== 2 && { b }) };
}

/**
 * Gerbicz's check costs one block's squarings, so √(n / blockCost) blocks cost the least. With proofs,
 * `residues` is how many each lane may keep, and the trials must be of like size, as a kernel's group is.
 */
export function planRun(trials: readonly Trial[], proofs?: { readonly residues: number }): RunPlan {
  const ns = trials.map(({ candidate }) => candidate.n);
  const [least, greatest] = [Math.min(...ns), Math.max(...ns)];
  const blocks = 2 ** Math.max(0, Math.round(Math.log2(least / blockCost(least)) / 2));
  const depth = proofs && Math.max(proofDepth(least, proofs.residues), allowedDepths(greatest).least);
  return { trials, blocks, depth: depth ?? 0 };
}

/** The plan of one test with a proof, cut so that it can be handed over. An heir has no residues between the milestones. */
export function planChain({ trials, depth }: RunPlan, isInherited: boolean): RunPlan {
  const chain = chainOf(present(trials[0]).candidate);
  const { blocks, pieces } = chain;
  return { trials, blocks, pieces, depth: isInherited ? chain.depth : Math.max(depth, chain.depth) };
}

/** The squarings in each lane's blocks. Close n share one length: a longer tail costs less than uneven lanes. */
export function blockLengths({ trials, blocks, depth }: RunPlan): number[] {
  const reserved = depth === 0 ? 0 : LEAST_TAIL;
  const ns = trials.map(({ candidate }) => candidate.n);
  const least = Math.min(...ns);
  const close = (Math.max(...ns) - least) ** 2 <= least;
  return ns.map((n) => Math.floor(((close ? least : n) - 1 - reserved) / blocks));
}
