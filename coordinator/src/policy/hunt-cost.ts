/** What hunts cost and find. Times are seconds of one thread of speed 1. */
import { squaringCost } from '@prothgrid/kernel/arithmetic';
import { type Area, type Hunt, sizeOfArea, widthOfArea } from '@prothgrid/shared/hunts';
import { bitLength, isqrt } from '@prothgrid/shared/math';
import { primesBetween } from '@prothgrid/shared/sieving';
import { lesser } from '../core/lists.js';
import { E_GAMMA } from './sieve-cost.js';

/** Nanoseconds, fitted to `bench/hunt-kernel.ts` on AVX2. A squaring on limbs costs by the square of their count. */
const NANOSECONDS = { cell: 1.5, prime: 12, survivor: 120, squaring: 1.2, limb: 0.55, limbSquared: 0.065 };
const BITS_IN_A_LIMB = 46;
/** Primes a second, through a list of pairs. */
export const PAIR_SIEVE_RATE = 1e9 / NANOSECONDS.prime;
/** The product of 1 − 2/p over the odd primes up to x is about this, divided by ln²x. */
const PAIR_MERTENS = 0.8324;
const LEAST_DEPTH = 3;
/** Only the logarithm of this depth bears on how deep a block is sieved, so a rough figure serves. */
const USUAL_BLOCK_DEPTH = 2n ** 24n;
/** From this n on, the root of any member lies past the end of every sieve. */
const MOST_BITS_TO_DECIDE = 128;

/** The share of odd k in which no member has a factor up to `depth`. */
export function survivingShare(hunt: Hunt, depth: bigint): number {
  const log = Math.log(Math.max(LEAST_DEPTH, Number(depth)));
  return hunt === 'divisors' ? Math.min(1, 2 / (E_GAMMA * log)) : Math.min(1 / 3, PAIR_MERTENS / log ** 2);
}

/** No prime above this is the least factor of a member. */
export function depthThatDecides({ kTo, nTo }: Area): bigint {
  const bits = Math.min(nTo + 1, MOST_BITS_TO_DECIDE);
  return isqrt(kTo << BigInt(bits)) + 1n;
}

/** To square one survivor n times, in one base. */
function survivorSeconds({ kTo }: Area, n: number): number {
  const ns = NANOSECONDS;
  const limbs = (n + bitLength(kTo) + 2) / BITS_IN_A_LIMB;
  const onLimbs = ns.squaring + ns.limb * limbs + ns.limbSquared * limbs ** 2;
  return (ns.survivor + n * Math.min(onLimbs, 1000 * 1.5 * squaringCost({ k: kTo, n, c: 1 }))) / 1e9;
}

export function sliceSeconds(cells: number, depth: bigint): number {
  return (NANOSECONDS.cell * cells + NANOSECONDS.prime * primesBetween(0n, depth)) / 1e9;
}

export interface BlockCost {
  readonly depth: bigint;
  readonly seconds: number;
  readonly sieveSeconds: number;
  readonly survivors: number;
}

/** For a block of divisors at this n, sieved until a prime costs as much as the squarings that it saves. */
export function costOfBlock(area: Area, n: number, cells: number, bases: number): BlockCost {
  const each = bases * survivorSeconds(area, n);
  const paying = (cells * survivingShare('divisors', USUAL_BLOCK_DEPTH) * each * 1e9) / NANOSECONDS.prime;
  const depth = lesser(
    BigInt(Math.ceil(Math.max(LEAST_DEPTH, paying))),
    depthThatDecides({ ...area, nTo: n }),
  );
  const [sieveSeconds, survivors] = [sliceSeconds(cells, depth), cells * survivingShare('divisors', depth)];
  return { depth, sieveSeconds, survivors, seconds: sieveSeconds + survivors * each };
}

/** By the usual heuristics: a prime k·2^n + 1 divides some b^(2^m) + 1 once in k times, for each base. */
export function expectedHits(hunt: Hunt, row: Area, bases: number): number {
  const [from, to] = [Number(row.kFrom), Number(row.kTo) + 2];
  const logOfMember = (k: number): number => Math.max(2, Math.log(k) + row.nFrom * Math.LN2);
  if (hunt !== 'divisors')
    return (sizeOfArea(row) * PAIR_MERTENS * E_GAMMA ** 2) / logOfMember((from + to) / 2) ** 2;
  const primes = (2 * widthOfArea(row)) / logOfMember(Math.sqrt(from * to));
  return primes * Math.min(1, (bases * Math.log1p((2 * widthOfArea(row)) / from)) / (2 * widthOfArea(row)));
}
