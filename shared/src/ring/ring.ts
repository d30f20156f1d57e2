/**
 * Arithmetic modulo one number. Algorithms are written once against this, and run on BigInt or on the
 * kernel. Elements are opaque and immutable, and belong to the ring that made them. Every call blocks.
 */
export interface Ring<E = unknown> {
  readonly modulus: bigint;
  /** Takes any integer, and reduces it. */
  load(value: bigint): E;
  /** The least non-negative residue. */
  store(x: E): bigint;
  add(a: E, b: E): E;
  subtract(a: E, b: E): E;
  multiply(a: E, b: E): E;
  /** x^(2^times). */
  square(x: E, times: number): E;
  power(x: E, exponent: bigint): E;
  equals(a: E, b: E): boolean;
}

/** The modulus k·2^n + c, with k odd. */
export interface Form {
  readonly k: bigint;
  readonly n: number;
  readonly c: 1 | -1;
}

/**
 * The same arithmetic for a batch: an element holds one residue for each form, and every array has one
 * entry for each form, in order. k, n and exponents may differ from lane to lane.
 */
export interface LaneRing<E = unknown> {
  readonly forms: readonly Form[];
  load(values: readonly bigint[]): E;
  store(x: E): bigint[];
  add(a: E, b: E): E;
  subtract(a: E, b: E): E;
  multiply(a: E, b: E): E;
  /** x^(2^times), with one count for all lanes or one for each. The batch costs its largest count. */
  square(x: E, times: number | readonly number[]): E;
  power(x: E, exponents: readonly bigint[]): E;
  equals(a: E, b: E): boolean[];
}

export interface RingOptions {
  /** Threads that may share the work on one large number. Default: 1. */
  readonly threads?: number;
}

/** A source of rings: BigInt, or the kernel for one instruction set. */
export interface Arithmetic {
  /** `avx512`, `avx2`, `portable` or `bigint`. */
  readonly name: string;
  /** A ring for any modulus ≥ 2, on the fastest path that serves it. */
  ring(modulus: bigint, options?: RingOptions): Ring;
  /** One ring for any forms. It runs at full speed for a group that `group` returned. */
  lanes(forms: readonly Form[], options?: RingOptions): LaneRing;
  /** Cuts forms into the groups that run best together, as indices into `forms`. */
  group(forms: readonly Form[]): number[][];
}
