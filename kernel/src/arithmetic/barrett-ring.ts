import { bitLength, mod } from '@prothgrid/shared/math';
import { bigintArithmetic, type Form, type Ring } from '@prothgrid/shared/ring';

/** A modulus that no product of `barrettRing` reaches. */
export function productForm(modulus: bigint): Form {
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
  const times = (a: bigint, loaded: unknown): bigint =>
    products.store(products.multiply(products.load(a), loaded));
  const reduce = (x: bigint): bigint => {
    // The quotient falls short by two at most.
    let rest = x - times(times(x >> (bits - 1n), reciprocal) >> (bits + 1n), loadedModulus);
    if (rest >= modulus) rest -= modulus;
    return rest >= modulus ? rest - modulus : rest;
  };
  const multiply = (a: bigint, b: bigint): bigint =>
    a >> 64n === 0n || b >> 64n === 0n ? mod(a * b, modulus) : reduce(times(a, products.load(b)));
  const squareOnce = (x: bigint): bigint => reduce(products.store(products.square(products.load(x), 1)));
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
