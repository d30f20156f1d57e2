import { joined, numberOfBytes } from '../bytes/index.js';
import { type Candidate, formCode, hasProthForm } from '../numbers/index.js';
import { FERMAT_BASE, isPlainSquaring, spanOf } from '../powers/index.js';
import { depthsOf } from './depth.js';
import {
  CHAIN,
  decodeHeader,
  encodeHeader,
  encodeResidue,
  faultInResidues,
  faultInTail,
  residueBytes,
  viewOf,
} from './format.js';

/**
 * The proof of a test of any form but k·2^n + 1: the power after each of 2^depth segments of its exponent, of
 * which `tail` bits are then left. docs/stored-formats.md gives the bytes.
 */
export interface ChainProof {
  readonly candidate: Candidate;
  readonly segment: number;
  readonly tail: number;
  /** As digits: see `toDigits`. */
  readonly milestones: readonly bigint[];
}

/** Numbers that are tested in step all take the squarings of the longest, which may be this many times their own. */
export const MOST_STRETCH = 2;

/** The squarings that follow the head of the exponent. */
export function spanOfProof({ segment, tail, milestones }: ChainProof): number {
  return segment * milestones.length + tail;
}

export function encodeChainProof({ candidate, segment, tail, milestones }: ChainProof): Uint8Array {
  const depth = Math.log2(milestones.length);
  const header = encodeHeader({ candidate, base: FERMAT_BASE, segment, depth }, CHAIN);
  viewOf(header).setInt32(CHAIN.formAt, formCode(candidate));
  viewOf(header).setUint32(CHAIN.tailAt, tail);
  return joined([header, ...milestones.map((value) => encodeResidue(candidate, value))]);
}

/** Reads a proof for a candidate and holds it to every bound of the format. A string says what is wrong. */
export function decodeChainProof(bytes: Uint8Array, candidate: Candidate): ChainProof | string {
  if (hasProthForm(candidate)) return 'k*2^n+1 takes a Pietrzak proof';
  const header = decodeHeader(bytes, candidate, depthsOf(candidate));
  if (typeof header === 'string') return header;
  const { depth, base, segment } = header;
  if (base !== FERMAT_BASE) return `its base is ${base}, not ${FERMAT_BASE}`;
  const width = residueBytes(candidate);
  const milestones = Array.from({ length: 2 ** depth }, (_, index) =>
    numberOfBytes(bytes.subarray(CHAIN.headerBytes + index * width, CHAIN.headerBytes + (index + 1) * width)),
  );
  const proof = { candidate, segment, tail: viewOf(bytes).getUint32(CHAIN.tailAt), milestones };
  const [span, own] = [spanOfProof(proof), spanOf(candidate)];
  if (span < own || span > (isPlainSquaring(candidate) ? own : MOST_STRETCH * own))
    return `it covers ${span} squarings, and the test has ${own}`;
  return faultInTail(segment, proof.tail, span) ?? faultInResidues(candidate, milestones) ?? proof;
}
