import {
  huntDivisors,
  huntKernels,
  type HuntOptions,
  MAX_SLICE_CELLS,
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
import type { Factors, HuntedBlock } from '../pool/api.js';
import { type Context, obey, progressOf } from './context.js';

/** From here a list is sparse, and one power of each prime serves all its slices. */
const SLICE_DEPTH = 2n ** 26n;
/** A step of the deep sieve adds a quarter to its depth, or takes about half a second: so it holds few factors at a time. */
const LONGEST_STEP = 2n ** 30n;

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
  return { survivors, checksum, hits: divisors.map(({ k }) => k) };
}

export function sievePairsPiece(
  { line, survivors, from, to }: { line: Line; survivors: Survivors; from: bigint; to: bigint },
  context: Context,
): { factors: Factors; milliseconds: number } {
  const started = performance.now();
  const { places, factors } = sieveDeep(line, survivors, from, to, optionsOf(context));
  const cells = new Uint32Array(places.length);
  for (const [at, place] of places.entries())
    forEachSurvivor(survivors, (cell) => (cells[at] = cell), place, place + 1);
  return { factors: { cells, primes: factors }, milliseconds: performance.now() - started };
}

/** Sieves a line slice by slice, joins the survivors, and sieves them on to `depth`. */
export function prepareList({ line, depth }: { line: Line; depth: bigint }, context: Context): PackedList {
  const options = optionsOf(context);
  let reached = depth < SLICE_DEPTH ? depth : SLICE_DEPTH;
  let list = joinSurvivors(
    Array.from({ length: Math.ceil(line.cells / MAX_SLICE_CELLS) }, (_, at) => {
      obey(context);
      return sieveSlice(partOf(line, at * MAX_SLICE_CELLS, MAX_SLICE_CELLS), reached, options);
    }),
  );
  while (reached < depth) {
    progressOf(context)(Number(reached) / Number(depth));
    const next = reached + (reached < 4n * LONGEST_STEP ? reached / 4n : LONGEST_STEP);
    const to = next < depth ? next : depth;
    list = withoutPlaces(list, sieveDeep(line, list, reached + 1n, to, options).places, list.lows);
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
