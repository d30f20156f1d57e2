import { present } from '@prothgrid/shared/errors';
import { areOddAndBelow2To63 } from '@prothgrid/shared/hunts';
import type { Arithmetic } from '@prothgrid/shared/ring';
import { loadArithmetic } from '../arithmetic/index.js';
import { checkN } from './check-n.js';
import { chooseForHunt, type HuntOptions } from './kernels.js';

const MAX_FERMAT_BASE = 1024;

/** Grouping takes longer for each number as there are more of them. This many fill the lanes well enough. */
const GROUPED_AT_ONCE = 256;

function residuesInRings(
  n: number,
  base: number,
  ks: BigUint64Array,
  arithmetic: Arithmetic,
): BigUint64Array {
  const residues = new BigUint64Array(ks.length);
  for (let first = 0; first < ks.length; first += GROUPED_AT_ONCE) {
    const forms = Array.from(ks.subarray(first, first + GROUPED_AT_ONCE), (k) => ({ k, n, c: 1 as const }));
    for (const group of arithmetic.group(forms)) {
      const ring = arithmetic.lanes(group.map((at) => present(forms[at])));
      const powers = ring.store(ring.square(ring.load(group.map(() => BigInt(base))), n));
      for (const [lane, at] of group.entries())
        residues[first + at] = BigInt.asUintN(64, present(powers[lane]));
    }
  }
  return residues;
}

/**
 * For each odd k, the low 64 bits of base^(2^n) modulo k·2^n + 1. A prime divides some base^(2^m) + 1 only if its
 * residue is 1. Short numbers run on exact products of limbs, and long ones on the transforms.
 */
export function fermatResidues(
  n: number,
  base: number,
  ks: BigUint64Array,
  options: HuntOptions = {},
): BigUint64Array {
  checkN(n);
  if (!Number.isInteger(base) || base < 2 || base > MAX_FERMAT_BASE)
    throw new RangeError(`Expected a base from 2 to ${MAX_FERMAT_BASE}, but got ${base}.`);
  if (!areOddAndBelow2To63(ks)) throw new RangeError('Expected odd k below 2^63.');
  const { kernel, native } = chooseForHunt(options);
  return native?.residues(kernel, n, base, ks) ?? residuesInRings(n, base, ks, loadArithmetic(kernel));
}
