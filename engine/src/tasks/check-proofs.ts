import { res64Of } from '@prothgrid/shared/certificates';
import { present } from '@prothgrid/shared/errors';
import { prothResultOf } from '@prothgrid/shared/methods';
import {
  checkProofs,
  claimedResidues,
  type DecodedProof,
  decodeProof,
  sharesFactor,
  tailOf,
} from '@prothgrid/shared/proofs';
import { modulusOfCandidate, PacedRing, type Trial } from '@prothgrid/shared/proth';
import type { LaneRing } from '@prothgrid/shared/ring';
import { type Context, progressOf, obey } from './context.js';

/** `base` is the checker's own finding, never the prover's word. */
export type ProofOrder = Trial & { readonly proof: Uint8Array };

export type ProofVerdict =
  /** An inconclusive residue is one that a forger could give for a prime. */
  | { readonly kind: 'composite' | 'inconclusive'; readonly base: number; readonly res64: string }
  /** The proof ends in −1. That earns the whole test, and does not replace it. */
  | { readonly kind: 'prime' }
  | { readonly kind: 'false'; readonly reason: string };

/** Each group shares the kernel's lanes. */
export function checkProofGroups(
  groups: readonly (readonly ProofOrder[])[],
  context: Context,
): ProofVerdict[][] {
  return groups.map((orders, index) => {
    const onProgress = progressOf(context, index, groups.length);
    onProgress(0);
    const verdicts = Array.from<ProofVerdict>({ length: orders.length });
    const byDepth = new Map<number, { lane: number; proof: DecodedProof }[]>();
    orders.forEach((order, lane) => {
      const proof = decodeFor(order);
      if (typeof proof === 'string') verdicts[lane] = { kind: 'false', reason: proof };
      else byDepth.set(proof.middles.length, [...(byDepth.get(proof.middles.length) ?? []), { lane, proof }]);
    });
    for (const members of byDepth.values()) {
      const checked = checkDecoded(
        members.map(({ proof }) => proof),
        context,
        onProgress,
      );
      members.forEach(({ lane }, at) => (verdicts[lane] = present(checked[at])));
    }
    return verdicts;
  });
}

function decodeFor({ candidate, base, proof }: ProofOrder): DecodedProof | string {
  const decoded = decodeProof(proof, candidate);
  if (typeof decoded === 'string' || decoded.base === base) return decoded;
  return `its base is ${decoded.base}, but the least non-residue is ${base}`;
}

function checkDecoded(
  proofs: readonly DecodedProof[],
  context: Context,
  onProgress: (fraction: number) => void,
): ProofVerdict[] {
  const paced = (members: readonly DecodedProof[], tick: (squarings: number) => void): LaneRing => {
    const forms = members.map(({ candidate }) => modulusOfCandidate(candidate));
    return new PacedRing(context.arithmetic.lanes(forms, { threads: context.threads }), tick);
  };
  const total = Math.max(...proofs.map((proof) => proof.segment + tailOf(proof)));
  let done = 0;
  const ring = paced(proofs, (squarings) => onProgress(Math.min(1, (done += squarings) / total)));
  return checkProofs(ring, proofs).map((finding, lane) => {
    const proof = present(proofs[lane]);
    const { candidate, base } = proof;
    if (finding.kind === 'false') return { kind: 'false', reason: 'its equations do not hold' };
    if (finding.kind === 'composite') return { kind: 'composite', base, res64: res64Of(finding.residue) };

    // What is left costs the checker a whole test, so it is worth a gcd.
    if (sharesFactor(proof))
      return { kind: 'false', reason: 'it holds a residue that shares a factor with N' };
    const [residue] = claimedResidues(
      paced([proof], () => obey(context)),
      [proof],
    );
    const result = prothResultOf(candidate, present(residue));
    return result.prime ? { kind: 'prime' } : { kind: 'inconclusive', base, res64: result.res64 };
  });
}
