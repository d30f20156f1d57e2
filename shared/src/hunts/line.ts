// The k that a hunt looks at, for one n. kernel/native/hunts/line.hpp is the same in C++.
import { mod } from '../math/index.js';
import { type Candidate, RIESEL, valueOf } from '../numbers/index.js';

export const HUNTS = ['divisors', 'twins', 'germain'] as const;

export type Hunt = (typeof HUNTS)[number];

/** Cell i stands for k = firstK + step·i. */
export interface Line {
  readonly hunt: Hunt;
  readonly n: number;
  readonly firstK: bigint;
  readonly cells: number;
}

/** Every k is odd. Unless 3 divides it, 3 divides a member of its pair. */
export function stepOf(hunt: Hunt): bigint {
  return hunt === 'divisors' ? 2n : 6n;
}

/** The cells from `kFrom` to `kTo`. Of all pairs, only (3, 5) and (3, 7) lie on no line: they have k = 1 and n = 2. */
export function lineOf(hunt: Hunt, n: number, kFrom: bigint, kTo: bigint): Line {
  const step = stepOf(hunt);
  const firstK = kFrom + mod(step / 2n - kFrom, step);
  const cells = firstK > kTo ? 0 : Number((kTo - firstK) / step + 1n);
  if (!Number.isSafeInteger(cells)) throw new RangeError('Expected a line of fewer than 2^53 cells.');
  return { hunt, n, firstK, cells };
}

export function kAt({ hunt, firstK }: Line, cell: number): bigint {
  return firstK + stepOf(hunt) * BigInt(cell);
}

/** Up to `cells` cells, from `first` on. */
export function partOf(line: Line, first: number, cells: number): Line {
  return { ...line, firstK: kAt(line, first), cells: Math.max(0, Math.min(cells, line.cells - first)) };
}

/** The numbers that must all be prime. A hit is named after the first, which is also the first to be tested. */
export function membersOf(hunt: Hunt, k: bigint, n: number): [Candidate, ...Candidate[]] {
  if (hunt === 'divisors') return [{ k, n }];
  const below = { k, n, form: RIESEL };
  return hunt === 'twins' ? [{ k, n }, below] : [below, { ...below, n: n + 1 }];
}

/** The value of each member. */
export function valuesOf(hunt: Hunt, k: bigint, n: number): bigint[] {
  return membersOf(hunt, k, n).map(valueOf);
}
