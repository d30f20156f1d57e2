import { bitLength, mod } from '@prothgrid/shared/math';
import { bigintArithmetic, type Modulus, type Ring } from '@prothgrid/shared/ring';

/** A modulus that no product of `barrettRing` reaches. */
export function productForm(modulus: bigint): Modulus {
  return { k: 1n, n: 2 * bitLength(modulus) + 2, c: 1 };
}

/**
 * A ring for a modulus of no special form, by Barrett's reduction. Its three products are whole ones, taken
 * in `products`, a ring modulo `productForm(modulus)`.
 */
export function barrettRing(modulus: bigint, products: Ring): Ring {
  const bits = BigInt(bitLength(modulus));
  const loadedModulus = products.load(modulus);
  const reciprocal = products.load((1n << (2n * bits)) / modulus);
  /** An operation on x that takes x's place. */
  const apply = (x: bigint, operation: (loaded: unknown) => unknown): bigint => {
    const result = operation(products.load(x));
    const value = products.store(result);
    products.release?.(result);
    return value;
  };
  const times = (a: bigint, factor: unknown): bigint => apply(a, (x) => products.multiply(x, factor, x));
  const reduce = (x: bigint): bigint => {
    // The quotient falls short by two at most.
    let rest = x - times(times(x >> (bits - 1n), reciprocal) >> (bits + 1n), loadedModulus);
    if (rest >= modulus) rest -= modulus;
    return rest >= modulus ? rest - modulus : rest;
  };
  const multiply = (a: bigint, b: bigint): bigint => {
    if (a >> 64n === 0n || b >> 64n === 0n) return mod(a * b, modulus);
    const factor = products.load(b);
    const product = times(a, factor);
    products.release?.(factor);
    return reduce(product);
  };
  const squareOnce = (x: bigint): bigint => reduce(apply(x, (loaded) => products.square(loaded, 1, loaded)));
  const ring: Pick<Ring<bigint>, 'multiply' | 'square' | 'power'> = {
    multiply,
    square(x, count) {
      for (let step = 0; step < count; step++) x = squareOnce(x);
      return x;
    },
    power: (x, exponent) =>
      Array.from(exponent.toString(2)).reduce(
        (y, bit) => (bit === '1' ? multiply(squareOnce(y), x) : squareOnce(y)),
        1n,
      ),
  };
  return { ...bigintArithmetic.ring(modulus), ...ring };
}
