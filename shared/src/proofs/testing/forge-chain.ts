/** Chains of milestones, true and forged, made by BigInt's powers with none of the product's prover. */
import { modPow } from '../../math/index.js';
import { type Candidate, formOf, valueOf } from '../../numbers/index.js';
import { fromDigits, spanOf, toDigits } from '../../powers/index.js';
import { type ChainProof, depthsOf, LEAST_TAIL } from '../index.js';

/** The same chain with each milestone changed, as a plain residue. */
export function changed(proof: ChainProof, change: (value: bigint, index: number) => bigint): ChainProof {
  const { b } = formOf(proof.candidate);
  const milestones = proof.milestones.map((digits, index) =>
    toDigits(change(fromDigits(digits, b), index), b),
  );
  return { ...proof, milestones };
}

export function honestChain(candidate: Candidate): ChainProof {
  const modulus = valueOf(candidate);
  const exponent = modulus - BigInt(formOf(candidate).c);
  const pieces = 2 ** depthsOf(candidate).preferred;
  const segment = Math.floor((spanOf(candidate) - LEAST_TAIL) / pieces);
  const tail = spanOf(candidate) - pieces * segment;
  const milestones = Array.from({ length: pieces }, (_, index) =>
    toDigits(
      modPow(3n, exponent >> BigInt(tail + (pieces - 1 - index) * segment), modulus),
      formOf(candidate).b,
    ),
  );
  return { candidate, segment, tail, milestones };
}

/** Milestone number `at`, from 0, is multiplied by `error`. The later ones follow truly from it, so one piece is false. */
export function withError(proof: ChainProof, error: bigint, at = proof.milestones.length - 1): ChainProof {
  const modulus = valueOf(proof.candidate);
  return changed(proof, (value, index) =>
    index < at
      ? value
      : (value * modPow(error, 1n << BigInt((index - at) * proof.segment), modulus)) % modulus,
  );
}

/** An element of order q^power modulo a prime. */
export function elementOfOrder(prime: Candidate, q: bigint, power = 1): bigint {
  const modulus = valueOf(prime);
  const order = q ** BigInt(power);
  if ((modulus - 1n) % order !== 0n) throw new Error(`No element has the order ${order}.`);
  let seed = 2n;
  while (modPow(seed, (modulus - 1n) / q, modulus) === 1n) seed++;
  return modPow(seed, (modulus - 1n) / order, modulus);
}

/**
 * A chain that ends in `last`, for a composite of which a factor is known. One milestone is 0 modulo the factor, and
 * the next modulo the cofactor, so both sides of the equation are 0.
 */
export function chainByFactor(proof: ChainProof, factor: bigint, last: bigint): ChainProof {
  const first = [factor, valueOf(proof.candidate) / factor];
  return changed(proof, (_, index) => first[index] ?? last);
}
