// A transform in base b takes and gives its values in radix b^d, the greatest power below 2^32, with one such
// digit in each 64 bits. They are converted here by halving, since BigInt multiplies and divides quickly.
import { present } from '@prothgrid/shared/errors';
import type { Modulus } from '@prothgrid/shared/ring';

const LIMB_BITS = 64;

/** The radix of the base that was last used, then its square, and so on. */
let kept: { readonly b: number; readonly powers: bigint[] } | undefined;

/** radix^(2^level). */
function powerAt(b: number, level: number): bigint {
  if (kept?.b !== b) {
    let radix = b;
    while (radix * b < 2 ** 32) radix *= b;
    kept = { b, powers: [BigInt(radix)] };
  }
  const { powers } = kept;
  while (powers.length <= level) powers.push(present(powers.at(-1)) ** 2n);
  return present(powers[level]);
}

/** For a value of at most 2^level digits. */
function spread(value: bigint, b: number, level: number): bigint {
  if (level === 0 || value === 0n) return value;
  const power = powerAt(b, level - 1);
  const high = value / power;
  const low = spread(value - high * power, b, level - 1);
  return (spread(high, b, level - 1) << BigInt(LIMB_BITS * 2 ** (level - 1))) | low;
}

function gather(limbs: bigint, b: number, level: number): bigint {
  if (level === 0 || limbs === 0n) return limbs;
  const bits = LIMB_BITS * 2 ** (level - 1);
  const low = gather(BigInt.asUintN(bits, limbs), b, level - 1);
  return gather(limbs >> BigInt(bits), b, level - 1) * powerAt(b, level - 1) + low;
}

/** The least level at which `value` has no more than 2^level pieces of so many bits. */
function levelOf(value: bigint, bits: number): number {
  let level = 0;
  while (value >> BigInt(Math.floor(bits * 2 ** level)) !== 0n) level++;
  return level;
}

/** A residue as `Native.load` takes it. */
export function toLimbs(value: bigint, { b = 2 }: Modulus): bigint {
  if (b === 2) return value;
  // A little under the radix's bits, so that no rounding can make the level too low.
  return spread(value, b, levelOf(value, Math.log2(Number(powerAt(b, 0))) - 1e-9));
}

/** A residue from what `Native.store` gave. */
export function fromLimbs(limbs: bigint, { b = 2 }: Modulus): bigint {
  return b === 2 ? limbs : gather(limbs, b, levelOf(limbs, LIMB_BITS));
}
