// The constants of Montgomery's reduction, which the kernel does itself: see native/single/general.hpp.
import { bitLength, mod } from '@prothgrid/shared/math';
import type { Modulus } from '@prothgrid/shared/ring';
import { largeInverse } from './inverse.js';
import { type Kernel, planOf, type Recipe, recipeFor } from './native.js';

/** From here the kernel is quicker than BigInt's product and division. */
const LEAST_BITS = 2000;
const MOST_BITS = 2 ** 27;
/** The kernel's bounds on n, less the bits of the modulus. */
const LEAST_SPARE_BITS = 24;
const MOST_SPARE_BITS = 900;

/** For an odd modulus N that is prime to R = 2^n − 1. */
export interface Montgomery {
  readonly n: number;
  readonly modulus: bigint;
  /** −1/N mod R */
  readonly inverse: bigint;
  /** −R/2 mod N, which stands for 1. */
  readonly one: bigint;
  /** From a residue to what the kernel loads, and from what it stores to a residue. */
  encode(residue: bigint): bigint;
  decode(stored: bigint): bigint;
}

function montgomeryAt(modulus: bigint, n: number): Montgomery | undefined {
  const radix = (1n << BigInt(n)) - 1n;
  const inverse = largeInverse(-modulus, radix);
  if (inverse === undefined) return undefined;
  const one = mod(-(radix + modulus) / 2n, modulus);
  const overOne = mod((-2n * (inverse * modulus + 1n)) / radix, modulus);
  return {
    n,
    modulus,
    inverse,
    one,
    encode: (residue) => (residue * one) % modulus,
    decode: (stored) => mod((2n * stored > radix ? stored - radix - 2n : stored) * overOne, modulus),
  };
}

function isPrime(n: number): boolean {
  for (let divisor = 2; divisor * divisor <= n; divisor++) if (n % divisor === 0) return false;
  return true;
}

/** With a prime n, R has no small factors, and none in common with any other such R. So the first try seldom fails. */
function montgomeryFor(modulus: bigint): Montgomery | undefined {
  const bits = bitLength(modulus);
  for (let n = bits + LEAST_SPARE_BITS; n <= bits + MOST_SPARE_BITS; n++) {
    const found = isPrime(n) ? montgomeryAt(modulus, n) : undefined;
    if (found !== undefined) return found;
  }
  return undefined;
}

/** Whether Montgomery's reduction serves a modulus. Cheap. */
export function suitsMontgomery(kernel: Kernel, modulus: bigint): boolean {
  const bits = bitLength(modulus);
  if ((modulus & 1n) === 0n || bits < LEAST_BITS || bits > MOST_BITS) return false;
  return kernel.native.planGeneral(kernel.name, bits + LEAST_SPARE_BITS, 0) !== undefined;
}

/** Any odd number is k·2 + 1 for some k. */
function trivialForm(modulus: bigint): Modulus {
  return { k: modulus >> 1n, n: 1, c: 1 };
}

/** `form` is what the ring will call the modulus. Finding the constants takes a modular inverse, so keep the recipe. */
export function montgomeryRecipe(
  kernel: Kernel,
  modulus: bigint,
  threads = 1,
  form = trivialForm(modulus),
): Recipe | undefined {
  const montgomery = suitsMontgomery(kernel, modulus) ? montgomeryFor(modulus) : undefined;
  const recipe = montgomery && { ...recipeFor(kernel, true, [form]), montgomery, threads };
  return recipe && planOf(recipe) && recipe;
}
