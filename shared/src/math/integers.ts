/** The number of bits in |x|; 0 for 0. */
export function bitLength(x: bigint): number {
  if (x === 0n) return 0;
  const hex = (x < 0n ? -x : x).toString(16);
  return 4 * (hex.length - 1) + 32 - Math.clz32(Number.parseInt(hex.charAt(0), 16));
}

/** x = odd · 2^twos, for x ≠ 0. */
export function splitTwos(x: bigint): { odd: bigint; twos: number } {
  const twos = bitLength(x & -x) - 1;
  return { odd: x >> BigInt(twos), twos };
}

/** The least non-negative residue of x. */
export function mod(x: bigint, modulus: bigint): bigint {
  const remainder = x % modulus;
  return remainder < 0n ? remainder + modulus : remainder;
}

export function gcd(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b];
  return a < 0n ? -a : a;
}

/** base^exponent mod modulus, for exponent ≥ 0 and modulus ≥ 1. */
export function modPow(base: bigint, exponent: bigint, modulus: bigint): bigint {
  const reduced = mod(base, modulus);
  let result = 1n % modulus;
  for (const bit of exponent.toString(2)) {
    result = (result * result) % modulus;
    if (bit === '1') result = (result * reduced) % modulus;
  }
  return result;
}

/** ⌊√x⌋, for x ≥ 0. */
export function isqrt(x: bigint): bigint {
  if (x < 1n << 52n) return BigInt(Math.floor(Math.sqrt(Number(x))));
  // The root of the upper half is good to half the bits, so Newton's iteration needs few steps.
  const shift = BigInt(bitLength(x) >> 2);
  let root = (isqrt(x >> (2n * shift)) + 1n) << shift;
  for (;;) {
    const next = (root + x / root) >> 1n;
    if (next >= root) return root;
    root = next;
  }
}

/** The Jacobi symbol (a/n), for odd n > 0. */
export function jacobi(a: bigint, n: bigint): -1 | 0 | 1 {
  let negative = false;
  a = mod(a, n);
  while (a !== 0n) {
    const { odd, twos } = splitTwos(a);
    const eighth = n & 7n;
    if (twos % 2 === 1 && (eighth === 3n || eighth === 5n)) negative = !negative;
    if ((odd & 3n) === 3n && (eighth & 3n) === 3n) negative = !negative;
    [a, n] = [n % odd, odd];
  }
  if (n !== 1n) return 0;
  return negative ? -1 : 1;
}

export function lcm(a: bigint, b: bigint): bigint {
  return (a / gcd(a, b)) * b;
}

export function product(values: readonly bigint[]): bigint {
  return values.reduce((total, value) => total * value, 1n);
}

/** x⁻¹ mod modulus, if x is a unit. */
export function modInverse(x: bigint, modulus: bigint): bigint | undefined {
  let [remainder, next] = [modulus, mod(x, modulus)];
  let [coefficient, nextCoefficient] = [0n, 1n];
  while (next !== 0n) {
    const quotient = remainder / next;
    [remainder, next] = [next, remainder - quotient * next];
    [coefficient, nextCoefficient] = [nextCoefficient, coefficient - quotient * nextCoefficient];
  }
  return remainder === 1n ? mod(coefficient, modulus) : undefined;
}

/** The greatest power of `base` that divides x, for base ≥ 2 and x ≠ 0. */
export function powerDividing(base: bigint, x: bigint): bigint {
  if (base === 2n) return x & -x;
  if (x % base !== 0n) return 1n;
  const even = powerDividing(base * base, x);
  return (x / even) % base === 0n ? even * base : even;
}

/** ln x for x > 0, also where x is past the range of a double. */
export function naturalLog(x: bigint): number {
  const dropped = Math.max(0, bitLength(x) - 64);
  return Math.log(Number(x >> BigInt(dropped))) + dropped * Math.LN2;
}

/** base^exponent mod modulus in doubles, for modulus ≤ 2^26 and 0 ≤ exponent < 2^31. */
export function smallModPow(base: number, exponent: number, modulus: number): number {
  let result = 1 % modulus;
  for (let power = base % modulus; exponent > 0; exponent >>= 1) {
    if ((exponent & 1) === 1) result = smallProduct(result, power, modulus);
    power = smallProduct(power, power, modulus);
  }
  return result;
}

/** `%` on doubles past 2^31 is a slow library call; a division and a floor are not. */
function smallProduct(a: number, b: number, modulus: number): number {
  return a * b - Math.floor((a * b) / modulus) * modulus;
}
