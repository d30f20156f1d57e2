import { present } from '../errors/index.js';
import type { Candidate } from '../numbers/index.js';
import { exactBitsOf, isPlainSquaring, spanOf } from '../powers/index.js';
import { chainOf, depthsOf, LEAST_TAIL } from '../proofs/index.js';

export { modulusOfCandidate } from '../powers/index.js';

/** One test: base^((N−1)/2) modulo k·2^n + 1, or base^(N−1) modulo a number of another form, where the base is 3. */
export interface Trial {
  readonly candidate: Candidate;
  readonly base: number;
}

/**
 * How a group of tests of one form, one in each lane, is cut. After a first power, each lane takes `blocks` blocks of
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

/**
 * Gerbicz's check costs one block's squarings, so √(n / blockCost) blocks cost the least. With proofs,
 * `residues` is how many each lane may keep, and the trials must be of like size, as a kernel's group is.
 */
export function planRun(trials: readonly Trial[], proofs?: { readonly residues: number }): RunPlan {
  const least = Math.min(...trials.map(({ candidate }) => exactBitsOf(candidate)));
  const blocks = 2 ** Math.max(0, Math.round(Math.log2(least / blockCost(least)) / 2));
  if (proofs === undefined) return { trials, blocks, depth: 0 };
  const depths = trials.map(({ candidate }) => depthsOf(candidate));
  const wanted = Math.min(
    Math.floor(Math.log2(proofs.residues)),
    ...depths.map(({ preferred }) => preferred),
  );
  return { trials, blocks, depth: Math.max(wanted, ...depths.map((allowed) => allowed.least)) };
}

/** The plan of one test with a proof, cut so that it can be handed over. An heir has no residues between the milestones. */
export function planChain({ trials, depth }: RunPlan, isInherited: boolean): RunPlan {
  const chain = chainOf(present(trials[0]).candidate);
  const { blocks, pieces } = chain;
  return { trials, blocks, pieces, depth: isInherited ? chain.depth : Math.max(depth, chain.depth) };
}

/** The squarings of each lane after its first power. Lanes that multiply as they square must keep in step. */
export function spansOf({ trials }: RunPlan): number[] {
  const spans = trials.map(({ candidate }) => spanOf(candidate));
  return trials.every(({ candidate }) => isPlainSquaring(candidate)) ? spans : spans.fill(Math.max(...spans));
}

/** The squarings in each lane's blocks. Close spans share one length: a longer tail costs less than uneven lanes. */
export function blockLengths(plan: RunPlan): number[] {
  const reserved = plan.depth === 0 ? 0 : LEAST_TAIL;
  const spans = spansOf(plan);
  const least = Math.min(...spans);
  const close = (Math.max(...spans) - least) ** 2 <= least + 1;
  return spans.map((span) => Math.floor(((close ? least : span) - reserved) / plan.blocks));
}
