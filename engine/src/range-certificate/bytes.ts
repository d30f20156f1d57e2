/** Why a certificate is refused. */
export class Invalid extends Error {}

/** Integers are LEB128: seven bits to a byte, lowest first, with the top bit set on all but the last. */
export const MAX_INTEGER_BITS = 1024;

export class ByteWriter {
  #buffer = new Uint8Array(1024);
  #length = 0;

  get length(): number {
    return this.#length;
  }

  number(value: number): this {
    this.#reserve(8);
    for (; value >= 128; value = Math.floor(value / 128)) this.#buffer[this.#length++] = 128 + (value % 128);
    this.#buffer[this.#length++] = value;
    return this;
  }

  bigint(value: bigint): this {
    for (; value > Number.MAX_SAFE_INTEGER; value >>= 7n) {
      this.#reserve(1);
      this.#buffer[this.#length++] = 128 + Number(value & 127n);
    }
    return this.number(Number(value));
  }

  /** A length, and then the bytes. */
  bytes(data: Uint8Array): this {
    this.number(data.length).#reserve(data.length);
    this.#buffer.set(data, this.#length);
    this.#length += data.length;
    return this;
  }

  /** All that was written; the writer is then empty. */
  take(): Uint8Array {
    const data = this.#buffer.slice(0, this.#length);
    this.#length = 0;
    return data;
  }

  #reserve(count: number): void {
    if (this.#length + count <= this.#buffer.length) return;
    const larger = new Uint8Array(Math.max(2 * this.#buffer.length, this.#length + count));
    larger.set(this.#buffer.subarray(0, this.#length));
    this.#buffer = larger;
  }
}

/** Reads what a stranger wrote: every read is bounded, and throws `Invalid` past its bound. */
export class ByteReader {
  readonly #data: Uint8Array;
  #offset = 0;

  constructor(data: Uint8Array) {
    this.#data = data;
  }

  get offset(): number {
    return this.#offset;
  }

  get done(): boolean {
    return this.#offset === this.#data.length;
  }

  /** A number where it has up to 49 bits, since most are small and a bigint is slow. */
  integer(): number | bigint {
    let small = 0;
    for (let scale = 1; scale < 2 ** 49; scale *= 128) {
      const byte = this.#byte();
      small += (byte & 127) * scale;
      if (byte < 128) return small;
    }
    let large = BigInt(small);
    for (let shift = 49n; shift < MAX_INTEGER_BITS; shift += 7n) {
      const byte = this.#byte();
      large |= BigInt(byte & 127) << shift;
      if (byte < 128) return large;
    }
    throw new Invalid(`an integer has more than ${MAX_INTEGER_BITS} bits`);
  }

  number(what: string, least: number, most: number): number {
    return Number(this.#within(what, least, most));
  }

  bigint(what: string, least: bigint, most: bigint): bigint {
    return BigInt(this.#within(what, least, most));
  }

  bytes(what: string, most: number): Uint8Array {
    const length = this.number(`the length of ${what}`, 0, most);
    if (length > this.#data.length - this.#offset)
      throw new Invalid(`${what} runs past the end of its frame`);
    this.#offset += length;
    return this.#data.subarray(this.#offset - length, this.#offset);
  }

  /** Up to `most` items, after their count. */
  list<T>(what: string, most: number, read: () => T): T[] {
    const items: T[] = [];
    for (let left = this.number(`the count of ${what}`, 0, most); left > 0; left--) items.push(read());
    return items;
  }

  end(what: string): void {
    if (!this.done) throw new Invalid(`${what} has bytes left over`);
  }

  #within(what: string, least: number | bigint, most: number | bigint): number | bigint {
    const value = this.integer();
    if (value < least || value > most) throw new Invalid(`${what} is ${value}, outside ${least}..${most}`);
    return value;
  }

  #byte(): number {
    const byte = this.#data[this.#offset++];
    if (byte === undefined) throw new Invalid('a frame ends in the middle of a value');
    return byte;
  }
}
