import { sha256 } from '@noble/hashes/sha2.js';
import { bytesOfNumber, fromLatin1, joined, numberOfBytes, toLatin1 } from '../bytes/index.js';
import {
  type Candidate,
  formatCandidate,
  formOf,
  formOfCode,
  hasProthForm,
  isSameCandidate,
  withForm,
} from '../numbers/index.js';
import { areDigits, digitBitsOf, digitsOfModulus, modulusOfCandidate } from '../powers/index.js';

/**
 * A Pietrzak proof that (base^k)^(2^T) = result modulo the candidate, where T = segment · 2^depth and the
 * depth is the count of middles. docs/stored-formats.md gives the bytes.
 */
export interface Proof {
  readonly candidate: Candidate;
  readonly base: number;
  readonly segment: number;
  readonly result: bigint;
  readonly middles: readonly bigint[];
}

/** What a proof claims, before its middles are known. */
export type ProofClaim = Omit<Proof, 'middles'> & { readonly depth: number };

const MAGIC = 'PGPF';

/** Where the fields that both versions have lie in the header. */
const AT = { version: 4, depth: 5, base: 6, k: 8, n: 16, segment: 20 } as const;
/** Version 1 is a Pietrzak proof. Version 2 is a chain of milestones, and its header goes on with the form. */
export const PIETRZAK = { version: 1, headerBytes: 24 } as const;
export const CHAIN = { version: 2, headerBytes: 32, formAt: 24, tailAt: 28 } as const;

/** Each form has one kind of proof. Pietrzak's can be forged for a prime unless all of N − 1 is known. */
function layoutOf(candidate: Candidate): typeof PIETRZAK | typeof CHAIN {
  return hasProthForm(candidate) ? PIETRZAK : CHAIN;
}

/** λ. Like the hash, it is fixed by the version: a proof cannot ask for an easier one. */
export const CHALLENGE_BITS = 64;

/**
 * The checker always does this many of the last squarings itself. A proof cannot tell its result from the
 * result times −1, or times another root of unity of order 2^j; these squarings make all of those equal.
 */
export const LEAST_TAIL = 64;

/** For k·2^n + 1. The greatest depth bounds a proof's size, and the least the work of checking it. */
export function allowedDepths(n: number): { least: number; greatest: number } {
  const greatest = Math.max(1, Math.ceil((32 - Math.clz32(n)) / 2) - 2);
  return { least: Math.max(1, greatest - 5), greatest };
}

/** The squarings from a proof's result to base^((N−1)/2). */
export function tailOf({ candidate, segment, middles }: Proof): number {
  return candidate.n - 1 - segment * 2 ** middles.length;
}

export function residueBytes(candidate: Candidate): number {
  return Math.ceil(digitBitsOf(modulusOfCandidate(candidate)) / 8);
}

export function sizeOfProof(candidate: Candidate, depth: number): number {
  const residues = hasProthForm(candidate) ? depth + 1 : 2 ** depth;
  return layoutOf(candidate).headerBytes + residues * residueBytes(candidate);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The first 64 bits of the hash so far. */
function challengeOf(hash: ReturnType<typeof sha256.create>): bigint {
  return viewOf(hash.clone().digest()).getBigUint64(0);
}

/** A residue is given as its digits, which in base 2 are itself. */
export function encodeResidue(candidate: Candidate, digits: bigint): Uint8Array {
  return bytesOfNumber(digits, residueBytes(candidate));
}

/** Room for the header, with the fields that both versions have. */
export function encodeHeader(
  { candidate, base, segment, depth }: Omit<ProofClaim, 'result'>,
  { version, headerBytes }: typeof PIETRZAK | typeof CHAIN,
): Uint8Array {
  const bytes = new Uint8Array(headerBytes);
  const header = viewOf(bytes);
  bytes.set(fromLatin1(MAGIC));
  header.setUint8(AT.version, version);
  header.setUint8(AT.depth, depth);
  header.setUint16(AT.base, base);
  header.setBigUint64(AT.k, candidate.k);
  header.setUint32(AT.n, candidate.n);
  header.setUint32(AT.segment, segment);
  return bytes;
}

/** A proof as it is written, and the challenges that it draws: each hashes every byte before it. */
export class Transcript {
  readonly #candidate: Candidate;
  readonly #parts: Uint8Array[];
  readonly #hash = sha256.create();

  constructor(claim: ProofClaim) {
    this.#candidate = claim.candidate;
    this.#parts = [encodeHeader(claim, PIETRZAK), encodeResidue(claim.candidate, claim.result)];
    for (const part of this.#parts) this.#hash.update(part);
  }

  /** Appends a middle, and returns the challenge that follows it. */
  add(middle: bigint): bigint {
    const part = encodeResidue(this.#candidate, middle);
    this.#parts.push(part);
    return challengeOf(this.#hash.update(part));
  }

  bytes(): Uint8Array {
    return joined(this.#parts);
  }
}

export function encodeProof(proof: Proof): Uint8Array {
  const transcript = new Transcript({ ...proof, depth: proof.middles.length });
  for (const middle of proof.middles) transcript.add(middle);
  return transcript.bytes();
}

/** Whether a file starts as a proof does. */
export function isProof(start: Uint8Array): boolean {
  return toLatin1(start.subarray(0, MAGIC.length)) === MAGIC;
}

/** The number that a proof's header names, unchecked, or undefined if it has no whole header. */
export function candidateOfProof(bytes: Uint8Array): Candidate | undefined {
  const isChain = bytes[AT.version] === CHAIN.version;
  if (bytes.length < (isChain ? CHAIN : PIETRZAK).headerBytes || !isProof(bytes)) return undefined;
  const header = viewOf(bytes);
  const form = isChain ? formOfCode(header.getInt32(CHAIN.formAt)) : undefined;
  return { k: header.getBigUint64(AT.k), n: header.getUint32(AT.n), ...withForm(form) };
}

/** The fields that both versions have, held to the candidate and to its depths. A string says what is wrong. */
export function decodeHeader(
  bytes: Uint8Array,
  candidate: Candidate,
  { least, greatest }: { least: number; greatest: number },
): { depth: number; base: number; segment: number } | string {
  const data = viewOf(bytes);
  const named = candidateOfProof(bytes);
  if (named === undefined) return 'it is not a proof';
  const [version, wanted] = [data.getUint8(AT.version), layoutOf(candidate).version];
  if (version !== wanted) return `its version is ${version}, and a number of this form takes only ${wanted}`;
  if (!isSameCandidate(named, candidate)) return `it is for ${formatCandidate(named)}`;
  const depth = data.getUint8(AT.depth);
  if (depth < least || depth > greatest) return `its depth is ${depth}, outside ${least}..${greatest}`;
  const size = sizeOfProof(candidate, depth);
  if (bytes.length !== size) return `it has ${bytes.length} bytes, not ${size}`;
  return { depth, base: data.getUint16(AT.base), segment: data.getUint32(AT.segment) };
}

/** What is wrong with leaving the last `tail` squarings of a test of so many `bits` to the checker. */
export function faultInTail(segment: number, tail: number, bits: number): string | undefined {
  const fits = segment > 0 && tail >= LEAST_TAIL && (tail - LEAST_TAIL) ** 2 <= 4 * bits;
  return fits ? undefined : `it leaves ${tail} squarings to the checker, which is out of bounds`;
}

/** Zero, written as 0 or as N, satisfies every equation. The residues are given as digits. */
export function faultInResidues(candidate: Candidate, residues: readonly bigint[]): string | undefined {
  const { b } = formOf(candidate);
  const modulus = digitsOfModulus(modulusOfCandidate(candidate));
  const fit = residues.every((digits) => digits > 0n && digits < modulus && areDigits(digits, b));
  return fit ? undefined : 'it holds a residue that is not between 0 and N';
}

/** A proof that is well formed, with the challenge that follows each middle. */
export interface DecodedProof extends Proof {
  readonly challenges: readonly bigint[];
}

/** Reads a proof for a candidate and holds it to every bound of the format. A string says what is wrong. */
export function decodeProof(bytes: Uint8Array, candidate: Candidate): DecodedProof | string {
  if (!hasProthForm(candidate)) return 'a Pietrzak proof is sound only for k*2^n+1';
  const header = decodeHeader(bytes, candidate, allowedDepths(candidate.n));
  if (typeof header === 'string') return header;
  const { depth, base, segment } = header;

  const width = residueBytes(candidate);
  const endOf = (index: number): number => PIETRZAK.headerBytes + (index + 1) * width;
  const residue = (index: number): bigint => numberOfBytes(bytes.subarray(endOf(index - 1), endOf(index)));
  const hash = sha256.create().update(bytes.subarray(0, endOf(0)));
  const levels = Array.from({ length: depth }, (_, level) => level + 1);
  const proof = {
    candidate,
    base,
    segment,
    result: residue(0),
    middles: levels.map(residue),
    challenges: levels.map((level) =>
      challengeOf(hash.update(bytes.subarray(endOf(level - 1), endOf(level)))),
    ),
  };
  return (
    faultInTail(segment, tailOf(proof), candidate.n) ??
    faultInResidues(candidate, [proof.result, ...proof.middles]) ??
    proof
  );
}
