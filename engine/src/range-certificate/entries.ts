import { type Candidate, MAX_K } from '@prothgrid/shared/numbers';
import { proofBytes } from '@prothgrid/shared/proofs';
import type { AlgebraicForm } from '@prothgrid/shared/sieving';
import { type ByteReader, type ByteWriter, Invalid, MAX_INTEGER_BITS } from './bytes.js';

/** What is known of one survivor of the small sieve. */
export type Evidence =
  | { readonly kind: 'factor'; readonly factor: bigint }
  | { readonly kind: 'proof'; readonly proof: Uint8Array }
  /** The checker finds the witness and proves it. */
  | { readonly kind: 'prime' }
  /** Composite, with no proof kept: the checker tests it. */
  | { readonly kind: 'recompute' }
  /** Absent from someone's sieve file, and nothing more is known. */
  | { readonly kind: 'sieve-file' }
  /** No claim is made. */
  | { readonly kind: 'uncovered' };

export type Entry =
  | Exclude<Evidence, { kind: 'factor' }>
  | { readonly kind: 'factor'; readonly factor: bigint | number }
  | ({ readonly kind: 'algebraic' } & AlgebraicForm);

/** An entry starts with an integer: an odd one is a factor, and an even one is twice a position here. */
const KINDS = ['recompute', 'prime', 'proof', 'algebraic', 'sieve-file', 'uncovered'] as const;

export function writeEntry(writer: ByteWriter, entry: Entry): void {
  if (entry.kind === 'factor') {
    if (typeof entry.factor === 'number') writer.number(entry.factor);
    else if (entry.factor >> BigInt(MAX_INTEGER_BITS) === 0n) writer.bigint(entry.factor);
    else writeEntry(writer, { kind: 'recompute' });
    return;
  }
  writer.number(2 * KINDS.indexOf(entry.kind));
  if (entry.kind === 'proof') writer.bytes(entry.proof);
  if (entry.kind === 'algebraic') writer.bigint(entry.root).number(entry.exponent);
}

export function readEntry(reader: ByteReader, candidate: Candidate): Entry {
  const head = reader.integer();
  if (typeof head === 'number' ? head % 2 === 1 : head % 2n === 1n) return { kind: 'factor', factor: head };
  const kind = KINDS[Number(head) / 2];
  if (kind === undefined) throw new Invalid(`an entry is of the unknown kind ${head}`);
  if (kind === 'proof') return { kind, proof: reader.bytes('a proof', proofBytes(candidate)) };
  if (kind !== 'algebraic') return { kind };
  return {
    kind,
    root: reader.bigint('a root', 1n, MAX_K),
    exponent: reader.number('an exponent', 3, 2 ** 32),
  };
}
