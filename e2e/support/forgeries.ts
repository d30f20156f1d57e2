/** False proofs that a prime is composite. */
import { modPow } from '@prothgrid/shared/math';
import { leastNonResidue } from '@prothgrid/shared/methods';
import { type Candidate, valueOf } from '@prothgrid/shared/numbers';
import { res64Of } from '@prothgrid/shared/certificates';
import { encodeProof, LEAST_TAIL, proofDepth, Transcript } from '@prothgrid/shared/proofs';
import { bigintRing } from '@prothgrid/shared/ring';

export interface Forgery {
  readonly outcome: { readonly kind: 'residue'; readonly base: number; readonly res64: string };
  readonly proof: Uint8Array;
}

export function baseOf(candidate: Candidate): number {
  const least = leastNonResidue(candidate);
  if (least.kind !== 'base') throw new Error('The candidate has no small non-residue.');
  return least.base;
}

function shapeOf(candidate: Candidate) {
  const depth = proofDepth(candidate.n);
  const segment = Math.floor((candidate.n - 1 - LEAST_TAIL) / 2 ** depth);
  return { candidate, base: baseOf(candidate), depth, segment, tail: candidate.n - 1 - segment * 2 ** depth };
}

/** A proof in which every residue is `value`. With 0 or N, every equation holds. */
export function constantProof(candidate: Candidate, value: bigint): Forgery {
  const shape = shapeOf(candidate);
  const proof = encodeProof({
    ...shape,
    result: value,
    middles: Array.from({ length: shape.depth }, () => value),
  });
  return {
    outcome: { kind: 'residue', base: shape.base, res64: res64Of(value % valueOf(candidate)) },
    proof,
  };
}

/**
 * A proof of the true result times a cube root of unity, for a prime with 3 | k, in which every equation
 * holds. The first middle is multiplied by the root too, in the hope of a challenge that cancels the error.
 */
export function rootOfUnityProof(candidate: Candidate): Forgery {
  const modulus = valueOf(candidate);
  const ring = bigintRing(modulus);
  const honest = shapeOf(candidate);
  let root = 1n;
  for (let seed = 2n; root === 1n; seed++) root = ring.power(seed, (modulus - 1n) / 3n);
  const start = modPow(BigInt(honest.base), candidate.k, modulus);

  // Each choice of the error and of the segment draws other challenges.
  for (let segment = honest.segment; segment > honest.segment - 8; segment--) {
    const shape = { ...honest, segment };
    const truth = ring.square(start, segment * 2 ** shape.depth);
    for (const error of [root, ring.square(root, 1)]) {
      const result = ring.multiply(truth, error);
      const transcript = new Transcript({ ...shape, result });
      let [from, to] = [start, result];
      for (let level = 1; level <= shape.depth; level++) {
        const half = segment * 2 ** (shape.depth - level);
        const middle = ring.square(from, half);
        const sent = ring.square(middle, half) === to ? middle : ring.multiply(middle, root);
        const challenge = transcript.add(sent);
        [from, to] = [
          ring.multiply(ring.power(from, challenge), sent),
          ring.multiply(ring.power(sent, challenge), to),
        ];
      }
      if (ring.square(from, segment) !== to) continue;
      const res64 = res64Of(ring.square(result, candidate.n - 1 - segment * 2 ** shape.depth));
      return { outcome: { kind: 'residue', base: shape.base, res64 }, proof: transcript.bytes() };
    }
  }
  throw new Error('No forgery was found.');
}
