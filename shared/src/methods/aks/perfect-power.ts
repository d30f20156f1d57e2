import { bitLength } from '../../math/index.js';

/** N as root^exponent with the least exponent ≥ 2, if it is a perfect power (Domingues, Algorithm 54). */
export function perfectPower(value: bigint): { root: bigint; exponent: number } | undefined {
  const bits = bitLength(value);
  for (let exponent = 2; exponent < bits; exponent++) {
    // low^exponent < N < high^exponent.
    let [low, high] = [1n, 1n << BigInt(Math.ceil(bits / exponent))];
    while (high - low >= 2n) {
      const root = (low + high) >> 1n;
      const power = root ** BigInt(exponent);
      if (power === value) return { root, exponent };
      if (power < value) low = root;
      else high = root;
    }
  }
  return undefined;
}
