import { bitLength, product, splitTwos } from '../math/index.js';
import type { Ring } from '../ring/index.js';
import { runLoop } from './journal.js';
import { pieceLength, round, silent, stage, type Progress } from './progress.js';

/** x^(2^times), in pieces. */
function squarings<E>(ring: Ring<E>, x: E, times: number, progress: Progress): E {
  const run = ([y]: readonly [E], from: number, to: number): [E] => [
    ring.square(y, to - from, from === 0 ? undefined : y),
  ];
  return runLoop(ring, { name: 'squarings', start: [x], steps: times, run }, progress)[0];
}

const WINDOW_BITS = 8;

/** x^exponent by windows, so that a long exponent can report its progress. */
function windowedPower<E>(ring: Ring<E>, x: E, exponent: bigint, progress: Progress): E {
  const powers = new Map<number, E>();
  const hex = exponent.toString(16);
  const digits = hex.length % 2 === 0 ? hex : `0${hex}`;
  const run = ([result]: readonly [E], from: number): [E] => {
    const at = (2 * from) / WINDOW_BITS;
    const window = Number.parseInt(digits.slice(at, at + 2), 16);
    const power = powers.get(window) ?? ring.power(x, BigInt(window));
    powers.set(window, power);
    const squared = ring.square(result, WINDOW_BITS, result);
    return [ring.multiply(squared, power, squared)];
  };
  const loop = { name: 'windows', inputs: () => [ring.store(x), exponent], piece: WINDOW_BITS, run };
  return runLoop(ring, { ...loop, start: [ring.load(1n)], steps: 4 * digits.length }, progress)[0];
}

/** Below this a ring's `advance` folds the base into its carries. */
const FOLDED_BASES = 256n;

/** x^exponent for a long odd exponent. A small x costs one squaring for each bit, where the ring can fold it in. */
function longPower<E>(ring: Ring<E>, x: E, exponent: bigint, progress: Progress): E {
  const advance = ring.advance?.bind(ring);
  const base = advance && ring.store(x);
  if (advance === undefined || !base || base >= FOLDED_BASES)
    return windowedPower(ring, x, exponent, progress);
  const steps = bitLength(exponent);
  const run = ([y]: readonly [E], from: number, to: number): [E] => [
    advance(y, to - from, Number(base), BigInt.asUintN(to - from, exponent >> BigInt(steps - to)), y),
  ];
  const loop = { name: 'folded', inputs: () => [base, exponent], steps, run };
  return runLoop(ring, { ...loop, start: [ring.load(1n)] }, progress)[0];
}

/** x^exponent, in pieces. The exponent's factors of 2 cost one squaring each. */
export function raise<E>(ring: Ring<E>, x: E, exponent: bigint, progress: Progress = silent): E {
  const bits = bitLength(exponent);
  const short = Math.max(64, pieceLength(ring.modulus));
  if (bits <= short) return ring.power(x, exponent);
  const { odd, twos } = splitTwos(exponent);
  const share = 1 - twos / bits;
  const start =
    bits - twos <= short ? ring.power(x, odd) : longPower(ring, x, odd, stage(progress, 0, share));
  return squarings(ring, start, twos, stage(progress, share, 1));
}

/**
 * The last of x, x², x⁴, … x^(2^limit) for which `holds` is true, given that it holds for x and stays false
 * once it has failed. Bisection keeps the squarings in long runs, and their total within `limit`.
 */
export function lastSquare<E>(
  ring: Ring<E>,
  x: E,
  limit: number,
  holds: (y: E) => boolean,
  progress: Progress,
): { element: E; times: number } {
  let times = 0;
  for (let open = limit; open > 0;) {
    const step = Math.ceil(open / 2);
    const y = squarings(ring, x, step, stage(progress, 1 - open / limit, 1 - (open - step) / limit));
    if (holds(y)) [x, times, open] = [y, times + step, open - step];
    else open = step - 1;
  }
  return { element: x, times };
}

/** Takes x to a power in some group. */
export type Raiser<E> = (x: E, exponent: bigint, progress: Progress) => E;

/** x^(order/q) for each q of `primes`, distinct divisors of `order`, at the cost of about log₂(count) powers. */
export function cofactorPowers<E>(
  power: Raiser<E>,
  x: E,
  order: bigint,
  primes: readonly bigint[],
  progress: Progress,
): E[] {
  const split = (y: E, rest: readonly bigint[], report: Progress): E[] => {
    if (rest.length <= 1) return [y];
    const [low, high] = [rest.slice(0, rest.length >> 1), rest.slice(rest.length >> 1)];
    const half = (own: readonly bigint[], other: readonly bigint[], part: Progress): E[] =>
      split(power(y, product(other), round(part, 0, 2)), own, round(part, 1, 2));
    return [...half(low, high, round(report, 0, 2)), ...half(high, low, round(report, 1, 2))];
  };
  const radical = product(primes);
  const treeBits = bitLength(radical) * Math.log2(primes.length);
  const share = 1 - treeBits / (treeBits + bitLength(order / radical));
  return split(power(x, order / radical, stage(progress, 0, share)), primes, stage(progress, share, 1));
}

/**
 * The strong test of an odd modulus to a base that it does not divide. `root` is a square root of 1 other
 * than ±1, if the test met one.
 */
export function strongTest<E>(
  ring: Ring<E>,
  base: bigint,
  progress: Progress = silent,
): { passes: boolean; root?: bigint } {
  const { odd, twos } = splitTwos(ring.modulus - 1n);
  const share = 1 - twos / bitLength(ring.modulus);
  const one = ring.load(1n);
  const start = raise(ring, ring.load(base), odd, stage(progress, 0, share));
  if (ring.equals(start, one)) return { passes: true };
  const { element } = lastSquare(
    ring,
    start,
    twos - 1,
    (y) => !ring.equals(y, one),
    stage(progress, share, 1),
  );
  const last = ring.store(element);
  if (last === ring.modulus - 1n) return { passes: true };
  return ring.equals(ring.square(element, 1), one) ? { passes: false, root: last } : { passes: false };
}
