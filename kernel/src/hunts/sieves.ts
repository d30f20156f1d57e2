// The two sieves of a hunt. Each looks at all the members of a k at once.
import { BUCKET_CELLS, kAt, type Line, stepOf, type Survivors, survivorsOf } from '@prothgrid/shared/hunts';
import { MAX_K } from '@prothgrid/shared/numbers';
import { MAX_SIEVE_PRIME } from '@prothgrid/shared/sieving';
import { checkN } from './check-n.js';
import { chooseForHunt, type HuntOptions } from './kernels.js';
import type { Removals } from './native.js';
import { sieveDeepPlainly, sieveSlicePlainly } from './plain-sieves.js';

export type { Removals };

/** Its bitmap has 32 MB. */
export const MAX_SLICE_CELLS = 2 ** 28;

function check(line: Line, mostCells: number, ...primes: bigint[]): void {
  const { hunt, n, firstK, cells } = line;
  const step = stepOf(hunt);
  if (!Number.isInteger(cells) || cells < 0 || cells > mostCells)
    throw new RangeError(`Expected from 0 to ${mostCells} cells, but got ${cells}.`);
  if (firstK % step !== step / 2n || (cells > 0 && kAt(line, cells - 1) > MAX_K))
    throw new RangeError('Expected odd k from 1 to 2^63 − 1, which for pairs are multiples of 3.');
  checkN(n);
  if (primes.some((p) => p < 0n || p >= MAX_SIEVE_PRIME)) throw new RangeError('Expected primes below 2^62.');
}

/** The cells in which no member has a proper prime factor up to `depth`. Every kernel gives the same. */
export function sieveSlice(line: Line, depth: bigint, options: HuntOptions = {}): Survivors {
  check(line, MAX_SLICE_CELLS, depth);
  // An empty line may start past the greatest k, which the kernels refuse.
  if (line.cells === 0) return survivorsOf([], 0);
  const { kernel, native } = chooseForHunt(options);
  return native?.slice(kernel, line, depth) ?? sieveSlicePlainly(line, depth);
}

/** The survivors that a prime from `from` to `to` removes. Each prime costs one power, however long the line. */
export function sieveDeep(
  line: Line,
  survivors: Survivors,
  from: bigint,
  to: bigint,
  options: HuntOptions = {},
): Removals {
  check(line, Number.MAX_SAFE_INTEGER, from, to);
  const { starts, lows } = survivors;
  if (starts.length !== Math.ceil(line.cells / BUCKET_CELLS) + 1 || starts.at(-1) !== lows.length)
    throw new RangeError('Expected a list of survivors of this line.');
  if (lows.length === 0) return { places: new Uint32Array(), factors: new BigUint64Array() };
  const { kernel, native } = chooseForHunt(options);
  return native?.deep(kernel, line, starts, lows, from, to) ?? sieveDeepPlainly(line, survivors, from, to);
}
