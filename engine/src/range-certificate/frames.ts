import { createHash } from 'node:crypto';
import { Invalid } from './bytes.js';

const MAGIC = 'PGRC';
/** Version 1 is of k·2^n + 1, and version 2 of any other form. */
export type Version = 1 | 2;
const PREFIX_BYTES = 5;
const CHECKSUM_BYTES = 32;

/** A frame's first byte is its kind's position here. */
const KINDS = ['end', 'header', 'strip', 'list', 'entries'] as const;
export type FrameKind = (typeof KINDS)[number];

/** Entries have room for the deepest proof of the largest candidate. */
function mostBytesIn(kind: FrameKind): number {
  return (kind === 'entries' ? 192 : 8) * 2 ** 20;
}

export interface Frame {
  readonly kind: FrameKind;
  readonly payload: Uint8Array;
}

/** Whether a file that starts with these bytes means to be a range certificate. */
export function isRangeCertificate(start: Uint8Array): boolean {
  return Buffer.from(start.subarray(0, MAGIC.length)).toString('latin1') === MAGIC;
}

/** Each checksum covers the one before, so the last stands for the whole file. */
function checksum(previous: Uint8Array, prefix: Uint8Array, payload: Uint8Array): Buffer {
  return createHash('sha256').update(previous).update(prefix).update(payload).digest();
}

export async function* writeFrames(
  frames: AsyncIterable<Frame> | Iterable<Frame>,
  version: Version = 1,
): AsyncGenerator<Uint8Array> {
  let previous: Buffer = Buffer.from([...Buffer.from(MAGIC, 'latin1'), version]);
  yield previous;
  for await (const { kind, payload } of frames) {
    if (payload.length > mostBytesIn(kind))
      throw new Error(`A certificate's ${kind} frame would be too large.`);
    const prefix = Buffer.alloc(PREFIX_BYTES);
    prefix.writeUInt8(KINDS.indexOf(kind));
    prefix.writeUInt32BE(payload.length, 1);
    previous = checksum(previous, prefix, payload);
    yield Buffer.concat([prefix, payload, previous]);
  }
}

/** Reads frames one at a time, and hands out only those whose checksums hold. */
export class FrameReader {
  readonly #chunks: AsyncIterator<Uint8Array>;
  #pending: Uint8Array = new Uint8Array(0);
  #previous: Buffer | undefined;
  #position = 0;
  #version: Version = 1;

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /** The bytes that have been read. */
  get position(): number {
    return this.#position;
  }

  /** Known once a frame has been read. */
  get version(): Version {
    return this.#version;
  }

  async next(): Promise<Frame> {
    this.#previous ??= await this.#readSignature();
    const start = this.#position;
    const prefix = await this.#read(PREFIX_BYTES);
    const kind = KINDS[prefix.readUInt8()];
    const length = prefix.readUInt32BE(1);
    if (kind === undefined || length > mostBytesIn(kind))
      throw new Invalid(`the file is damaged at byte ${start}`);
    const payload = await this.#read(length);
    const stated = await this.#read(CHECKSUM_BYTES);
    if (!stated.equals(checksum(this.#previous, prefix, payload))) {
      throw new Invalid(`the file is damaged: the checksum of bytes ${start} to ${this.#position} is wrong`);
    }
    this.#previous = stated;
    return { kind, payload };
  }

  /** Confirms that nothing follows, and returns the last checksum. */
  async finish(): Promise<string> {
    if (await this.#fill()) throw new Invalid(`the file goes on past its end, at byte ${this.#position}`);
    return this.#previous?.toString('hex') ?? '';
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }

  async #readSignature(): Promise<Buffer> {
    const signature = await this.#read(MAGIC.length + 1);
    if (!isRangeCertificate(signature)) throw new Invalid('this is not a range certificate');
    const version = signature.readUInt8(MAGIC.length);
    if (version !== 1 && version !== 2)
      throw new Invalid(`version ${version} of the format is unknown here; update prothgrid`);
    this.#version = version;
    return signature;
  }

  /** Memory is taken as the bytes arrive, never on the word of a length. */
  async #read(count: number): Promise<Buffer> {
    const parts: Uint8Array[] = [];
    for (let left = count; left > 0;) {
      if (!(await this.#fill()))
        throw new Invalid(`the file is cut short: it ends after ${this.#position} bytes`);
      const part = this.#pending.subarray(0, left);
      this.#pending = this.#pending.subarray(part.length);
      this.#position += part.length;
      left -= part.length;
      parts.push(part);
    }
    return Buffer.concat(parts);
  }

  async #fill(): Promise<boolean> {
    while (this.#pending.length === 0) {
      const next = await this.#chunks.next();
      if (next.done === true) return false;
      this.#pending = next.value;
    }
    return true;
  }
}
