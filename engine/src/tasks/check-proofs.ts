import { present } from '@prothgrid/shared/errors';
import { systemRandom } from '@prothgrid/shared/math';
import { type Candidate, hasProthForm } from '@prothgrid/shared/numbers';
import { FERMAT_BASE } from '@prothgrid/shared/powers';
import {
  type ChainProof,
  checkChainProofs,
  checkProofs,
  claimedResidues,
  decodeChainProof,
  type DecodedProof,
  decodeProof,
  sharesFactor,
  tailOf,
} from '@prothgrid/shared/proofs';
import { modulusOfCandidate, PacedRing, type Trial } from '@prothgrid/shared/proth';
import type { LaneRing } from '@prothgrid/shared/ring';
import { type Context, obey, progressOf } from './context.js';
import { outcomeOf } from './outcomes.js';

/** `base` is the checker's own finding, never the prover's word. */
export type ProofOrder = Trial & { readonly proof: Uint8Array };

export type ProofVerdict =
  /** An inconclusive residue is one that a forger could give for a prime. */
  | { readonly kind: 'composite' | 'inconclusive'; readonly base: number; readonly res64: string }
  /** The proof ends as a prime's does. That earns the whole test, and does not replace it. */
  | { readonly kind: 'prime' }
  | { readonly kind: 'false'; readonly reason: string };

/** They share their elements. `hasty` watches only a sample of its round-off. */
interface Rings {
  readonly ring: LaneRing;
  readonly hasty: LaneRing;
}

/** One kind of proof. Proofs of one `depthOf` are checked together. */
interface Checker<Decoded> {
  decode(order: ProofOrder): Decoded | string;
  depthOf(proof: Decoded): number;
  squaringsOf(proof: Decoded): number;
  check(rings: Rings, proofs: readonly Decoded[], context: Context): ProofVerdict[];
}

const PIETRZAK: Checker<DecodedProof> = {
  decode({ candidate, base, proof }) {
    const decoded = decodeProof(proof, candidate);
    if (typeof decoded === 'string' || decoded.base === base) return decoded;
    return `its base is ${decoded.base}, but the least non-residue is ${base}`;
  },
  depthOf: ({ middles }) => middles.length,
  squaringsOf: (proof) => proof.segment + tailOf(proof),
  check: ({ ring }, proofs, context) =>
    checkProofs(ring, proofs).map((finding, lane) => {
      const proof = present(proofs[lane]);
      if (finding.kind === 'false') return { kind: 'false', reason: 'its equations do not hold' };
      if (finding.kind === 'composite') return verdictOf(proof, finding.kind, finding.residue);

      // What is left costs the checker a whole test, so it is worth a gcd.
      if (sharesFactor(proof))
        return { kind: 'false', reason: 'it holds a residue that shares a factor with N' };
      const { ring: alone } = pacedRings([proof], context, () => obey(context));
      return verdictOf(proof, finding.kind, present(claimedResidues(alone, [proof])[0]));
    }),
};

const CHAIN: Checker<ChainProof> = {
  decode: ({ candidate, proof }) => decodeChainProof(proof, candidate),
  depthOf: ({ milestones }) => milestones.length,
  squaringsOf: ({ segment, tail }) => segment + tail,
  check: ({ ring, hasty }, proofs) =>
    checkChainProofs(ring, proofs, systemRandom, hasty).map((finding, lane) => {
      const trial = { candidate: present(proofs[lane]).candidate, base: FERMAT_BASE };
      return finding.kind === 'false' ? finding : verdictOf(trial, finding.kind, finding.residue);
    }),
};

/** Each group is of one form, and shares the kernel's lanes. */
export function checkProofGroups(
  groups: readonly (readonly ProofOrder[])[],
  context: Context,
): ProofVerdict[][] {
  return groups.map((orders, index) => {
    const onProgress = progressOf(context, index, groups.length);
    onProgress(0);
    return hasProthForm(present(orders[0]).candidate)
      ? checkGroup(PIETRZAK, orders, context, onProgress)
      : checkGroup(CHAIN, orders, context, onProgress);
  });
}

function checkGroup<Decoded extends { readonly candidate: Candidate }>(
  checker: Checker<Decoded>,
  orders: readonly ProofOrder[],
  context: Context,
  onProgress: (fraction: number) => void,
): ProofVerdict[] {
  const verdicts = Array.from<ProofVerdict>({ length: orders.length });
  const byDepth = new Map<number, { lane: number; proof: Decoded }[]>();
  orders.forEach((order, lane) => {
    const proof = checker.decode(order);
    if (typeof proof === 'string') return void (verdicts[lane] = { kind: 'false', reason: proof });
    const depth = checker.depthOf(proof);
    byDepth.set(depth, [...(byDepth.get(depth) ?? []), { lane, proof }]);
  });
  for (const members of byDepth.values()) {
    const proofs = members.map(({ proof }) => proof);
    const total = Math.max(...proofs.map((proof) => checker.squaringsOf(proof)));
    let done = 0;
    const rings = pacedRings(proofs, context, (squarings) =>
      onProgress(Math.min(1, (done += squarings) / total)),
    );
    const checked = checker.check(rings, proofs, context);
    members.forEach(({ lane }, at) => (verdicts[lane] = present(checked[at])));
  }
  return verdicts;
}

function pacedRings(
  proofs: readonly { readonly candidate: Candidate }[],
  { arithmetic, threads }: Context,
  tick: (squarings: number) => void,
): Rings {
  const forms = proofs.map(({ candidate }) => modulusOfCandidate(candidate));
  const lanes = arithmetic.lanes(forms, { threads });
  const ring = new PacedRing(lanes, tick);
  return { ring, hasty: lanes.rounding === undefined ? ring : new PacedRing(lanes, tick, true) };
}

function verdictOf(trial: Trial, kind: 'composite' | 'inconclusive', residue: bigint): ProofVerdict {
  const outcome = outcomeOf(trial, residue);
  return outcome.kind === 'prime' ? outcome : { ...outcome, kind };
}
