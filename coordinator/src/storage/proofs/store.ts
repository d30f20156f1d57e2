import { createHash } from 'node:crypto';

export type ByteRange = { offset: number; length: number };
/** `sha256` is in lower-case hex. */
export type Stored = { bytes: number; sha256: string };

/** Bundles of proofs, by key. A key is made of letters, digits and `_.-`, with `/` between its parts. */
export type ProofStore = {
  /** Replaces what the key held. If it fails, or `chunks` throws, the key is as it was. */
  put(key: string, chunks: AsyncIterable<Uint8Array>): Promise<Stored>;
  /** Throws MissingProofError for an unknown key, and for a range that ends past the bundle's end. */
  get(key: string, range?: ByteRange): AsyncIterable<Uint8Array>;
  /** Unknown keys are ignored. Delete a bundle's row first: a backup relies on that order. */
  delete(keys: readonly string[]): Promise<void>;
};

export class MissingProofError extends Error {
  override readonly name: string = 'MissingProofError';

  constructor(key: string) {
    super(`The proof store lacks all or part of the bundle ${key}.`);
  }
}

export function checkKey(key: string): void {
  if (key.length > 512 || !key.split('/').every((part) => /^[\w-][\w.-]*$/.test(part)))
    throw new RangeError(`${JSON.stringify(key.slice(0, 80))} is no key of the proof store.`);
}

export type Piece = { data: Buffer; index: number; whole?: Stored };

/** Cuts a stream into pieces of `size` bytes. The last, which may be shorter or empty, describes the whole. */
export async function* piecesOf(chunks: AsyncIterable<Uint8Array>, size: number): AsyncGenerator<Piece> {
  const hash = createHash('sha256');
  let held: Uint8Array[] = [];
  let heldBytes = 0;
  let index = 0;
  for await (const chunk of chunks) {
    hash.update(chunk);
    held.push(chunk);
    heldBytes += chunk.length;
    if (heldBytes <= size) continue;
    let rest = Buffer.concat(held);
    for (; rest.length > size; rest = rest.subarray(size))
      yield { data: rest.subarray(0, size), index: index++ };
    held = [rest];
    heldBytes = rest.length;
  }
  const whole = { bytes: index * size + heldBytes, sha256: hash.digest('hex') };
  yield { data: Buffer.concat(held), index, whole };
}
