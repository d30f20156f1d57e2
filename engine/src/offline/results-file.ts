/** The results of tests that were run with no grid, with their proofs. docs/stored-formats.md gives the bytes. */
import { createHash } from 'node:crypto';
import { InputError } from '@prothgrid/shared/errors';
import { type Candidate, hasProthForm, withForm } from '@prothgrid/shared/numbers';
import { proofBytes } from '@prothgrid/shared/proofs';
import { decimal, exponent, formFields, jobResultSchema, programVersion } from '@prothgrid/shared/protocol';
import { z } from 'zod';

const SIGNATURE = 'prothgrid-results ';
export const RESULTS_HEADER = Buffer.from(`${SIGNATURE}1\n`);
/** Version 2 may hold other forms than k·2^n + 1, which a reader of version 1 would mistake for that. */
const FORMS_HEADER = Buffer.from(`${SIGNATURE}2\n`);
const LONGEST_LINE = 1000;
const HASH_DIGITS = 64;
const NEWLINE = 10;

const statement = z.object({
  k: decimal,
  n: exponent,
  ...formFields,
  outcome: jobResultSchema.options[1].shape.outcomes.element,
  /** Of the program that computed it. */
  version: programVersion,
});

export interface OfflineResult extends Pick<z.output<typeof statement>, 'outcome' | 'version'> {
  readonly candidate: Candidate;
  readonly proof: Uint8Array;
}

/** The file is sound up to the byte `end`, and no further. */
export class DamagedResults extends InputError {
  constructor(
    readonly end: number,
    cause: string,
  ) {
    super(`The file of results is ${cause} at byte ${end}.`);
  }
}

/** Says by its first bytes whether a stream is such a file, and gives the whole of it again. */
export async function sniffResults(
  source: AsyncIterable<Uint8Array>,
): Promise<{ isOurs: boolean; whole: AsyncIterable<Uint8Array> }> {
  const chunks = source[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  for (let next; start.length < SIGNATURE.length && (next = await chunks.next()).done !== true;)
    start = Buffer.concat([start, next.value]);
  async function* whole(): AsyncGenerator<Uint8Array> {
    yield start;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  return { isOurs: start.toString('latin1', 0, SIGNATURE.length) === SIGNATURE, whole: whole() };
}

export function resultsHeaderFor(candidates: readonly Candidate[]): Buffer {
  return candidates.every(hasProthForm) ? RESULTS_HEADER : FORMS_HEADER;
}

export function encodeResult({ candidate, outcome, version, proof }: OfflineResult): Buffer {
  const json = JSON.stringify({
    k: `${candidate.k}`,
    n: candidate.n,
    ...withForm(candidate.form).form,
    outcome,
    version,
  });
  const hash = createHash('sha256').update(json).update(proof).digest('hex');
  return Buffer.concat([Buffer.from(`${hash} ${json}\n`), proof]);
}

/** Reads lines and runs of bytes from a stream. */
class Cursor {
  position = 0;
  #held: Uint8Array = new Uint8Array();
  readonly #chunks: AsyncIterator<Uint8Array>;

  constructor(source: AsyncIterable<Uint8Array>) {
    this.#chunks = source[Symbol.asyncIterator]();
  }

  /** Up to `most` bytes, in pieces, ending early after the byte `last`. */
  async *pieces(most: number, last?: number): AsyncGenerator<Uint8Array> {
    for (let left = most; left > 0;) {
      while (this.#held.length === 0) {
        const next = await this.#chunks.next();
        if (next.done === true) return;
        this.#held = next.value;
      }
      const end = last === undefined ? -1 : this.#held.subarray(0, left).indexOf(last);
      const piece = this.#held.subarray(0, end < 0 ? left : end + 1);
      this.#held = this.#held.subarray(piece.length);
      this.position += piece.length;
      left = end < 0 ? left - piece.length : 0;
      yield piece;
    }
  }

  /** With its line end, if it has one. */
  async line(): Promise<string> {
    let line = '';
    for await (const piece of this.pieces(LONGEST_LINE, NEWLINE))
      line += Buffer.from(piece).toString('latin1');
    return line;
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }
}

function parseStatement(json: string): z.output<typeof statement> | undefined {
  try {
    return statement.parse(JSON.parse(json));
  } catch {
    return undefined;
  }
}

async function readResult(
  cursor: Cursor,
  keepsProof: (candidate: Candidate) => boolean,
): Promise<OfflineResult | undefined> {
  const start = cursor.position;
  const line = await cursor.line();
  if (line === '') return undefined;
  if (!line.endsWith('\n') && line.length < LONGEST_LINE) throw new DamagedResults(start, 'cut short');
  const json = line.slice(HASH_DIGITS + 1, -1);
  const stated = parseStatement(json);
  if (stated === undefined) throw new DamagedResults(start, 'damaged');
  const { b = 2, c = 1, outcome, version } = stated;
  const candidate = { k: BigInt(stated.k), n: stated.n, ...withForm({ b, c }) };
  const length = outcome.kind === 'composite' ? 0 : (outcome.proofBytes ?? 0);
  if (length > proofBytes(candidate)) throw new DamagedResults(start, 'damaged');

  const [hash, end] = [createHash('sha256').update(json), cursor.position + length];
  const kept: Uint8Array[] | undefined = keepsProof(candidate) ? [] : undefined;
  for await (const piece of cursor.pieces(length)) {
    hash.update(piece);
    kept?.push(piece);
  }
  if (cursor.position < end) throw new DamagedResults(start, 'cut short');
  if (hash.digest('hex') !== line.slice(0, HASH_DIGITS)) throw new DamagedResults(start, 'damaged');
  return { candidate, outcome, version, proof: Buffer.concat(kept ?? []) };
}

/** Each result, once its hash has held. A proof that is not to be kept takes no memory, and comes back empty. */
export async function* readResultsFile(
  source: AsyncIterable<Uint8Array>,
  keepsProof: (candidate: Candidate) => boolean = () => true,
): AsyncGenerator<OfflineResult> {
  const cursor = new Cursor(source);
  try {
    const header = await cursor.line();
    if (!header.startsWith(SIGNATURE))
      throw new InputError('This is no file of results that prothgrid wrote.');
    if (header.endsWith('\r\n'))
      throw new InputError(
        'The file of results has been copied as text, which spoils it. Copy it again, as it is.',
      );
    if (header !== RESULTS_HEADER.toString() && header !== FORMS_HEADER.toString())
      throw new InputError(
        'The file of results is of a later version than this prothgrid knows. Upgrade prothgrid.',
      );
    for (let result; (result = await readResult(cursor, keepsProof));) yield result;
  } finally {
    await cursor.close();
  }
}
