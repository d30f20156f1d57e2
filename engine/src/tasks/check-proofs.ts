import { res64Of } from '@prothgrid/shared/certificates';
import { present } from '@prothgrid/shared/errors';
import { checkProofs, type DecodedProof, decodeProof } from '@prothgrid/shared/proofs';
import { formOfCandidate, PacedRing, type Trial } from '@prothgrid/shared/proth';
import { type Context, progressOf, obey } from './context.js';

/** `base` is the checker's own finding, never the prover's word. */
export type ProofOrder = Trial & { readonly proof: Uint8Array };

export type ProofVerdict =
  | { readonly kind: 'composite'; readonly base: number; readonly res64: string }
  | { readonly kind: 'inconclusive' }
  | { readonly kind: 'false'; readonly reason: string };

/** Each group shares the kernel's lanes. */
export function checkProofGroups(
  groups: readonly (readonly ProofOrder[])[],
  context: Context,
): ProofVerdict[][] {
  return groups.map((orders, index) => {
    progressOf(context, index, groups.length)(0);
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

function checkDecoded(proofs: readonly DecodedProof[], context: Context): ProofVerdict[] {
  const forms = proofs.map(({ candidate }) => formOfCandidate(candidate));
  const ring = context.arithmetic.lanes(forms, { threads: context.threads });
  return checkProofs(new PacedRing(ring, () => obey(context)), proofs).map((finding, lane) => {
    if (finding.kind === 'false') return { kind: 'false', reason: 'its equations do not hold' };
    if (finding.kind === 'inconclusive') return finding;
    return { kind: 'composite', base: present(proofs[lane]).base, res64: res64Of(finding.residue) };
  });
}
