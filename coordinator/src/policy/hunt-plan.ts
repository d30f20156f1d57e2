/** How a hunt is cut up, and how deep its lists are sieved. */
import { type Area, type Hunt, membersOf, widthOfArea } from '@prothgrid/shared/hunts';
import { MAX_BLOCK_CELLS, MAX_JOB_BLOCKS, MAX_LIST_CELLS } from '@prothgrid/shared/protocol';
import { SMALL_SIEVE_LIMIT } from '@prothgrid/shared/regions';
import { MAX_SIEVE_PRIME } from '@prothgrid/shared/sieving';
import { SECONDS_IN } from '@prothgrid/shared/units';
import { greater, lesser } from '../core/lists.js';
import {
  type BlockCost,
  costOfBlock,
  depthThatDecides,
  PAIR_SIEVE_RATE,
  survivingShare,
} from './hunt-cost.js';
import { allowingForSlowdown, rateAbove, sieveSeconds } from './sieve-cost.js';
import { testSeconds } from './sizing.js';

/** A verifier does whole blocks again, so they are short. The least fills the lanes a few times. */
const BLOCK = { seconds: 0.2, leastCells: 512 };

/** The odd k of one list: some ten million survive, in 15 MB. Its tests pay for a sieve that no grid will finish. */
const LIST_WIDTH = 3 * MAX_LIST_CELLS;
/** The operator sieves a list until fewer than about 2,000 factors come in a second, which no worker's job could hold. */
const OWN_DEPTH_FOR_A_SURVIVOR = 1e5;
/** And a short one all the way, in less time than a job would take to go out. */
const LEAST_OWN_DEPTH = 2n ** 30n;
/** Only the logarithm of this depth bears on the count of survivors, so a rough figure serves. */
const USUAL_OWN_DEPTH = 2n ** 38n;
/** No list is sieved less far than this, whatever the operator says: a wide one would not fit in memory. */
const LEAST_TARGET = { narrow: 100n, wide: SMALL_SIEVE_LIMIT, wideFrom: 2 ** 24 };
/** Unless the operator names a depth, a list is sieved for a day of the grid, and a share of what its hunt has had so far. */
const LONGEST_SIEVE = { seconds: SECONDS_IN.day, ofWorked: 1 / 30 };
/** Each job carries the whole list, so a job of a long one is long: a second for so many survivors. */
const SURVIVORS_FOR_A_SECOND = 20_000;
const MOST_EXPECTED_FACTORS = 30_000;

/** Up to `width` k of the first row, or if that is all of it, `rows` whole rows; and what is left. */
function splitArea(area: Area, width: number, rows = 1): { head: Area; rest: Area[] } {
  const isWhole = width >= widthOfArea(area);
  const kTo = isWhole ? area.kTo : area.kFrom + 2n * BigInt(width - 1);
  const nTo = Math.min(area.nTo, area.nFrom + (isWhole ? rows : 1) - 1);
  const { kFrom, nFrom } = area;
  const rest = [
    { kFrom: kTo + 2n, kTo: area.kTo, nFrom, nTo },
    { kFrom, kTo: area.kTo, nFrom: nTo + 1, nTo: area.nTo },
  ];
  return {
    head: { kFrom, kTo, nFrom, nTo },
    rest: rest.filter((part) => part.kFrom <= part.kTo && part.nFrom <= part.nTo),
  };
}

/** The k in a block of divisors at this n, for jobs of about `jobSeconds`. */
export function blockCellsFor(area: Area, n: number, bases: number, jobSeconds: number): number {
  const seconds = Math.max(BLOCK.seconds, jobSeconds / MAX_JOB_BLOCKS);
  const perCell = costOfBlock(area, n, MAX_BLOCK_CELLS, bases).seconds / MAX_BLOCK_CELLS;
  const fitting = Math.max(BLOCK.leastCells, Math.ceil(seconds / perCell));
  return Math.min(fitting, MAX_BLOCK_CELLS, widthOfArea(area));
}

export interface DivisorsCut {
  readonly head: Area;
  readonly rest: readonly Area[];
  readonly blockCells: number;
  readonly depth: bigint;
  readonly seconds: number;
}

/** Cuts a job of about `seconds` off the start of an area. */
export function cutDivisors(area: Area, bases: number, seconds: number): DivisorsCut {
  const blockCells = blockCellsFor(area, area.nFrom, bases, seconds);
  const costAt = (n: number): BlockCost => costOfBlock(area, n, blockCells, bases);
  const first = costAt(area.nFrom);
  const blocks = Math.min(MAX_JOB_BLOCKS, Math.ceil(seconds / first.seconds));
  const inARow = Math.ceil(widthOfArea(area) / blockCells);
  const width = Math.min(blocks * blockCells, widthOfArea(area));
  const secondsOfRow = (n: number): number => (costAt(n).seconds * width) / blockCells;
  let [rows, total] = [1, secondsOfRow(area.nFrom)];
  while (area.nFrom + rows <= area.nTo && (rows + 1) * inARow <= blocks && total < seconds)
    total += secondsOfRow(area.nFrom + rows++);
  return {
    ...splitArea(area, width, rows),
    blockCells,
    depth: costAt(area.nFrom + rows - 1).depth,
    seconds: total,
  };
}

/** Cuts the next list off an area. A row that is too long for one is shared out evenly. */
export function cutList(area: Area): { head: Area; rest: Area[] } {
  const width = widthOfArea(area);
  return splitArea(area, Math.ceil(width / Math.ceil(width / LIST_WIDTH)));
}

export function pairTestSeconds(hunt: Hunt, { kTo, nFrom }: Area): number {
  return testSeconds(membersOf(hunt, kTo, nFrom)[0]);
}

/** Where a factor costs as much as a test, or as far as `speed` threads get in good time; unless the operator has said. */
export function targetOfList(
  hunt: Hunt,
  list: Area,
  { sieveTo, worked = 0 }: { sieveTo: bigint | null; worked?: number },
  speed: number,
): bigint {
  const seconds = speed * LONGEST_SIEVE.seconds + worked * LONGEST_SIEVE.ofWorked;
  const greatest = lesser(depthThatDecides(list), MAX_SIEVE_PRIME - 1n);
  const least = widthOfArea(list) < LEAST_TARGET.wideFrom ? LEAST_TARGET.narrow : LEAST_TARGET.wide;
  if (sieveTo !== null) return lesser(greater(sieveTo, least), greatest);
  const depthAfter = (depth: bigint): bigint => {
    const paying = 2 * widthOfArea(list) * survivingShare(hunt, depth) * pairTestSeconds(hunt, list);
    const reached = seconds * Math.log(Number(depth));
    return greater(BigInt(Math.ceil(PAIR_SIEVE_RATE * Math.min(paying, reached))), least);
  };
  // The depth bears on both only through its logarithm, so two rounds settle it.
  return lesser(allowingForSlowdown(depthAfter(depthAfter(LEAST_OWN_DEPTH))), greatest);
}

/** How far the operator's own sieve takes a list. */
export function ownDepthOfList(hunt: Hunt, list: Area, target: bigint): bigint {
  const survivors = widthOfArea(list) * survivingShare(hunt, USUAL_OWN_DEPTH);
  return lesser(target, greater(LEAST_OWN_DEPTH, BigInt(Math.ceil(survivors * OWN_DEPTH_FOR_A_SURVIVOR))));
}

export function expectedPairRemovals(survivors: number, from: bigint, to: bigint): number {
  const start = Math.log(Number(from));
  // Near 2^60 two logarithms would be the same double.
  const growth = Math.log1p(Number(to - from) / Number(from)) / start;
  return (survivors * growth * (2 + growth)) / (1 + growth) ** 2;
}

/** The next interval of primes for a list: worth at least about `seconds`, and with no more factors than one message holds. */
export function nextPairInterval(
  list: { sieveCut: bigint; sieveTarget: bigint; survivors: number },
  { seconds, longest }: { seconds: number; longest: number },
): { from: bigint; to: bigint; seconds: number; factors: number } {
  const { sieveCut: cut, sieveTarget: target, survivors } = list;
  const wanted = Math.min(longest, Math.max(seconds, survivors / SURVIVORS_FOR_A_SECOND));
  let span = BigInt(Math.ceil(wanted * rateAbove(cut, PAIR_SIEVE_RATE) * Math.log(Number(cut))));
  if (span + span / 4n > target - cut) span = target - cut;
  while (expectedPairRemovals(survivors, cut, cut + span) > MOST_EXPECTED_FACTORS) span -= span / 4n;
  const to = cut + span;
  return {
    from: cut + 1n,
    to,
    seconds: sieveSeconds(cut, to, PAIR_SIEVE_RATE),
    factors: expectedPairRemovals(survivors, cut, to),
  };
}
