// A transform in base b takes and gives its values in radix b^d, the greatest power below 2^32, with one such
// digit in each 64 bits.
import { fromDigits, LIMB_BITS, toDigits } from '@prothgrid/shared/powers';
import type { Modulus } from '@prothgrid/shared/ring';

/** A residue as `Native.load` takes it. */
export function toLimbs(value: bigint, { b }: Modulus): bigint {
  return toDigits(value, b, LIMB_BITS);
}

/** A residue from what `Native.store` gave. */
export function fromLimbs(limbs: bigint, { b }: Modulus): bigint {
  return fromDigits(limbs, b, LIMB_BITS);
}
