import { Readable } from 'node:stream';
import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import { expect } from 'vitest';
import { Engine } from '../../pool/index.js';
import { type Frame, FrameReader, type Version, writeFrames } from '../frames.js';
import {
  type Evidence,
  type RangeCertificateSource,
  type RangeReport,
  verifyRangeCertificate,
  writeRangeCertificate,
} from '../index.js';

/** Each test file closes it. */
export const engine = new Engine({ threads: 2 });

async function honestEvidence(candidates: Candidate[]): Promise<Evidence[]> {
  const { outcomes, proofs } = await engine.test({ candidates, proofs: true });
  return proofs.map((proof, at) =>
    proof ? { kind: 'proof', proof } : { kind: outcomes[at]!.kind === 'prime' ? 'prime' : 'recompute' },
  );
}

/** Honest evidence, but for the candidates that are named. */
export function lying(lies: Record<string, Evidence>): RangeCertificateSource['evidenceFor'] {
  return async (candidates) =>
    (await honestEvidence(candidates)).map((truth, at) => lies[formatCandidate(candidates[at]!)] ?? truth);
}

async function bytesOf(chunks: AsyncIterable<Uint8Array>): Promise<Buffer> {
  return Buffer.concat(await Readable.from(chunks).toArray());
}

export function write(source: Partial<RangeCertificateSource>): Promise<Buffer> {
  return bytesOf(writeRangeCertificate({ evidenceFor: honestEvidence, ...source }, engine));
}

export async function accepted(file: Uint8Array, sample?: number): Promise<RangeReport> {
  const result = await verifyRangeCertificate(Readable.from([file]), engine, { sample });
  if (!result.valid) throw new Error(result.reason);
  expect(Object.values(result.evidence).reduce((a, b) => a + b)).toBe(result.candidates);
  return result;
}

export async function refusal(file: Uint8Array | Promise<Uint8Array>): Promise<string> {
  const result = await verifyRangeCertificate(Readable.from([await file]), engine);
  return result.valid ? 'accepted' : result.reason;
}

export async function framesOf(file: Uint8Array): Promise<Frame[]> {
  const reader = new FrameReader(Readable.from([file]));
  const frames = [await reader.next()];
  while (frames.at(-1)!.kind !== 'end') frames.push(await reader.next());
  return frames;
}

/** A file of these frames, with checksums that match. */
export function sealed(frames: Frame[], version?: Version): Promise<Buffer> {
  return bytesOf(writeFrames(frames, version));
}

export function primesOf({ primes }: RangeReport): string {
  return primes.map(({ k, n }) => `${k}:${n}`).join(' ');
}
