import { type Candidate, formOf, MAX_K } from '@prothgrid/shared/numbers';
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
/** Stands for the factor 2, which only a number in an odd base can have. */
const EVEN = 2 * KINDS.length;

function isOdd(x: number | bigint): boolean {
  return typeof x === 'number' ? x % 2 === 1 : x % 2n === 1n;
}

export function writeEntry(writer: ByteWriter, entry: Entry): void {
  if (entry.kind === 'factor') {
    if (!isOdd(entry.factor)) writer.number(EVEN);
    else if (typeof entry.factor === 'number') writer.number(entry.factor);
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
  if (isOdd(head)) return { kind: 'factor', factor: head };
  if (head === EVEN && formOf(candidate).b % 2 === 1) return { kind: 'factor', factor: 2 };
  const kind = KINDS[Number(head) / 2];
  if (kind === undefined) throw new Invalid(`an entry is of the unknown kind ${head}`);
  if (kind === 'proof') return { kind, proof: reader.bytes('a proof', proofBytes(candidate)) };
  if (kind !== 'algebraic') return { kind };
  return {
    kind,
    root: reader.bigint('a root', 1n, MAX_K),
    exponent: reader.number('an exponent', formOf(candidate).c === 1 ? 3 : 2, 2 ** 32),
  };
}
