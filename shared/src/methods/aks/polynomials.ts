import { bitLength } from '../../math/index.js';
import type { Arithmetic, Ring } from '../../ring/index.js';

/**
 * Z_N[x]/(x^r − 1), with a polynomial packed into one integer: its value at x = 2^width. The slots are wide
 * enough that no carry crosses them, so a product modulo x^r − 1 is a product of integers modulo 2^(r·width) − 1.
 */
export class PackedPolynomials {
  readonly #modulus: bigint;
  readonly #width: bigint;
  readonly #ring: Ring;
  /** 1 in each slot. */
  readonly #ones: bigint;
  /** All the bits of every second slot. */
  readonly #evenSlots: bigint;

  constructor(modulus: bigint, degree: number, arithmetic: Arithmetic) {
    const r = BigInt(degree);
    // A square has coefficients below r·N², and a factor x + a with a < r multiplies them by at most r.
    const width = BigInt(2 * bitLength(modulus * r) + 1);
    const slot = (1n << width) - 1n;
    const all = (1n << (r * width)) - 1n;
    this.#modulus = modulus;
    this.#width = width;
    this.#ring = arithmetic.ring(all);
    this.#ones = all / slot;
    this.#evenSlots = (((1n << (2n * ((r + 1n) / 2n) * width)) - 1n) / ((1n << (2n * width)) - 1n)) * slot;
  }

  /** x^exponent + constant, for 0 < exponent < r and 0 ≤ constant < N. */
  binomial(exponent: number, constant: bigint): bigint {
    return (1n << (BigInt(exponent) * this.#width)) + constant;
  }

  /** Reduces every coefficient modulo N at once, by Barrett's method. Alternate slots make room for its product. */
  #reduce(packed: bigint): bigint {
    const [modulus, width, mask] = [this.#modulus, this.#width, this.#evenSlots];
    const reciprocal = (1n << width) / modulus;
    const quotients = (slots: bigint): bigint => (((slots & mask) * reciprocal) >> width) & mask;
    const belowTwice = packed - modulus * (quotients(packed) + (quotients(packed >> width) << width));
    const topBit = width - 1n;
    const excess = ((belowTwice + this.#ones * ((1n << topBit) - modulus)) >> topBit) & this.#ones;
    return belowTwice - modulus * excess;
  }

  /** (x + a)^exponent, for 0 ≤ a < min(r, N). */
  powerOfLinear(a: bigint, exponent: bigint): bigint {
    const ring = this.#ring;
    const linear = ring.load(this.binomial(1, a));
    let result = 1n;
    for (const bit of exponent.toString(2)) {
      const square = ring.square(ring.load(result), 1);
      result = this.#reduce(ring.store(bit === '1' ? ring.multiply(square, linear) : square));
    }
    return result;
  }
}
