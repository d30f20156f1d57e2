/**
 * Arithmetic modulo one number. Algorithms are written once against this, and run on BigInt or on the
 * kernel. Elements are opaque and immutable, and belong to the ring that made them. Every call blocks.
 *
 * `into` is a destination: an element that the caller gives up, which may be one of the operands. A ring may
 * reuse its memory, so only the element that is returned can be used afterwards. A loop such as
 * `x = ring.square(x, 1, x)` then makes no garbage. Elements that are never given up are collected as usual.
 */
export interface Ring<E = unknown> {
  readonly modulus: bigint;
  /** Takes any integer, and reduces it. */
  load(value: bigint): E;
  /** The least non-negative residue. */
  store(x: E): bigint;
  add(a: E, b: E, into?: E): E;
  subtract(a: E, b: E, into?: E): E;
  multiply(a: E, b: E, into?: E): E;
  /** x^(2^times). */
  square(x: E, times: number, into?: E): E;
  power(x: E, exponent: bigint, into?: E): E;
  /** As a `LaneRing`'s, where the ring has a quick way. Callers use `advanceIn`, which serves any ring. */
  advance?(x: E, times: number, base: number, exponent: bigint, into?: E): E;
  equals(a: E, b: E): boolean;
  /** Gives an element up. Where this frees anything, every operation returns a new element. */
  release?(x: E): void;
}

/** The modulus k·b^n + c, where b does not divide k. */
export interface Modulus {
  readonly k: bigint;
  readonly n: number;
  readonly c: 1 | -1;
  /** Absent: 2. */
  readonly b?: number;
}

/**
 * The same arithmetic for a batch: an element holds one residue for each form, and every array has one
 * entry for each form, in order. k, n and exponents may differ from lane to lane.
 */
export interface LaneRing<E = unknown> {
  readonly forms: readonly Modulus[];
  load(values: readonly bigint[]): E;
  store(x: E): bigint[];
  add(a: E, b: E, into?: E): E;
  subtract(a: E, b: E, into?: E): E;
  multiply(a: E, b: E, into?: E): E;
  /** x^(2^times), with one count for all lanes or one for each. The batch costs its largest count. */
  square(x: E, times: number | readonly number[], into?: E): E;
  power(x: E, exponents: readonly bigint[], into?: E): E;
  /**
   * x^(2^times) · base^exponents[lane], with each exponent below 2^times: the next `times` bits of a power of
   * `base`, from the left. For a base below 256 it costs little more than the squarings.
   */
  advance(x: E, times: number, base: number, exponents: readonly bigint[], into?: E): E;
  equals(a: E, b: E): boolean[];
  release?(x: E): void;
  /**
   * Only where every lane computes in a base other than 2: `load` and `store` with no change of radix. A value is a
   * least residue in radix b^d, the greatest power below 2^32, with one such digit in each 64 bits.
   */
  readonly limbs?: { load(values: readonly bigint[]): E; store(x: E): bigint[] } | undefined;
  /** Only where the ring computes in floating point. */
  readonly rounding?: Rounding<E> | undefined;
}

/** For a caller who checks results by other means. All other operations watch the round-off of every word. */
export interface Rounding<E = unknown> {
  /** `square`, with only a sample of the round-off watched. It is quicker, and may be wrong with no sign. */
  squareSampled(x: E, times: number | readonly number[], into?: E): E;
  /** The same for `advance`. */
  advanceSampled(x: E, times: number, base: number, exponents: readonly bigint[], into?: E): E;
  /** How many operations so far have passed the limit of round-off, and were done again. */
  overruns(): number;
  /** A ring for the same forms with less round-off. It has its own elements. */
  longer(): LaneRing;
}

export interface RingOptions {
  /** Threads that may share the work on one large number. Default: 1. */
  readonly threads?: number;
  /** For `ring`: the special form of the modulus. It finds k·2^n ± 1 by itself, but no other base. */
  readonly modulus?: Modulus | undefined;
}

/** A source of rings: BigInt, or the kernel for one instruction set. */
export interface Arithmetic {
  /** That of its kernel, such as `avx2` or `wasm`; or `bigint`. */
  readonly name: string;
  /** A ring for any modulus ≥ 2, on the fastest path that serves it. */
  ring(modulus: bigint, options?: RingOptions): Ring;
  /** One ring for any forms. It runs at full speed for a group that `group` returned. */
  lanes(forms: readonly Modulus[], options?: RingOptions): LaneRing;
  /** Cuts forms into the groups that run best together, as indices into `forms`. */
  group(forms: readonly Modulus[]): number[][];
}
