import {
  huntDivisors,
  huntKernels,
  type HuntOptions,
  MAX_SLICE_CELLS,
  type Removals,
  sieveDeep,
  sieveSlice,
} from '@prothgrid/kernel/hunts';
import { present } from '@prothgrid/shared/errors';
import {
  forEachSurvivor,
  joinSurvivors,
  kAt,
  type Line,
  membersOf,
  type PackedList,
  packSurvivors,
  partOf,
  type Survivors,
  withoutPlaces,
} from '@prothgrid/shared/hunts';
import { isProperFactor } from '@prothgrid/shared/numbers';
import { HardwareError } from '@prothgrid/shared/proth';
import type { Factors, HuntedBlock } from '../pool/api.js';
import { type Context, obey, progressOf } from './context.js';

/** From here a list is sparse, and one power of each prime serves all its slices. */
const SLICE_DEPTH = 2n ** 26n;
/** A step of the deep sieve adds a quarter to its depth, or takes about half a second: so it holds few factors at a time. */
const LONGEST_STEP = 2n ** 30n;

/** Gerbicz's check would cost more than such short squarings. A machine that errs often enough to lose a hit shows in this many. */
const SHARE_OF_BLOCKS_REPEATED = 1 / 128;

function faultOfMachine(what: string): HardwareError {
  return new HardwareError(`This machine computes wrong results: ${what}. ${HardwareError.ADVICE}.`);
}

/** The hunts have an addon of their own, which may be missing where that of the arithmetic loads. */
function optionsOf({ arithmetic: { name } }: Context): HuntOptions {
  const kernels = huntKernels();
  return { kernel: kernels.includes(name) ? name : kernels[0] };
}

export function huntBlock(
  block: { line: Line; depth: bigint; bases: readonly number[] },
  context: Context,
): HuntedBlock {
  const { survivors, checksum, divisors } = huntDivisors(block, optionsOf(context));
  if (
    Math.random() < SHARE_OF_BLOCKS_REPEATED &&
    huntDivisors(block, optionsOf(context)).checksum !== checksum
  )
    throw faultOfMachine('a block of divisors came out otherwise when it was done again');
  return { survivors, checksum, hits: divisors.map(({ k }) => k) };
}

function factorsOf(survivors: Survivors, { places, factors }: Removals): Factors {
  const cells = new Uint32Array(places.length);
  for (const [at, place] of places.entries())
    forEachSurvivor(survivors, (cell) => (cells[at] = cell), place, place + 1);
  return { cells, primes: factors };
}

export function sievePairsPiece(
  { line, survivors, from, to }: { line: Line; survivors: Survivors; from: bigint; to: bigint },
  context: Context,
): { factors: Factors; milliseconds: number } {
  const started = performance.now();
  const factors = factorsOf(survivors, sieveDeep(line, survivors, from, to, optionsOf(context)));
  return { factors, milliseconds: performance.now() - started };
}

/** A slice keeps no factors that could be confirmed, so it is sieved twice. */
function sieveSliceTwice(slice: Line, depth: bigint, context: Context): Survivors {
  const once = (): Survivors => {
    obey(context);
    return sieveSlice(slice, depth, optionsOf(context));
  };
  const [first, second] = [once(), once()];
  const agree = (part: keyof Survivors): boolean =>
    first[part].length === second[part].length &&
    first[part].every((value, at) => value === second[part][at]);
  if (!agree('starts') || !agree('lows'))
    throw faultOfMachine('a sieve came out otherwise when it was done again');
  return first;
}

/** Sieves a line slice by slice, joins the survivors, and sieves them on to `depth`. No removal rests on one computation. */
export function prepareList({ line, depth }: { line: Line; depth: bigint }, context: Context): PackedList {
  let reached = depth < SLICE_DEPTH ? depth : SLICE_DEPTH;
  let list = joinSurvivors(
    Array.from({ length: Math.ceil(line.cells / MAX_SLICE_CELLS) }, (_, at) =>
      sieveSliceTwice(partOf(line, at * MAX_SLICE_CELLS, MAX_SLICE_CELLS), reached, context),
    ),
  );
  while (reached < depth) {
    progressOf(context)(Number(reached) / Number(depth));
    const next = reached + (reached < 4n * LONGEST_STEP ? reached / 4n : LONGEST_STEP);
    const to = next < depth ? next : depth;
    const removals = sieveDeep(line, list, reached + 1n, to, optionsOf(context));
    const fault = findFalsePairFactor({ line, factors: factorsOf(list, removals) });
    if (fault !== undefined) throw faultOfMachine(fault);
    list = withoutPlaces(list, removals.places, list.lows);
    reached = to;
  }
  return { count: list.lows.length, packed: packSurvivors(list) };
}

/** Why one of the factors divides no member of its cell, if so. */
export function findFalsePairFactor({ line, factors }: { line: Line; factors: Factors }): string | undefined {
  for (const [index, cell] of factors.cells.entries()) {
    if (cell >= line.cells) return `cell ${cell} lies outside the line`;
    const [k, factor] = [kAt(line, cell), present(factors.primes[index])];
    if (!membersOf(line.hunt, k, line.n).some((member) => isProperFactor(factor, member)))
      return `${factor} is a proper factor of neither member at k = ${k}`;
  }
  return undefined;
}
