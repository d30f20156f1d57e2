import { bitLength, splitTwos } from '../math/index.js';
import type { Ring } from '../ring/index.js';
import { runLoop } from './journal.js';
import { silent, stage, type Progress } from './progress.js';

// Throughout, V_i = α^i + α^−i for a root α of X² − V_1·X + 1. Since V_ij is V_i of V_j, taking V_i acts on
// traces as the i-th power acts on α.

/** V_2i, in the place of V_i. */
function doubled<E>(ring: Ring<E>, term: E, two: E): E {
  const square = ring.square(term, 1, term);
  return ring.subtract(square, two, square);
}

/** V_index and V_(index+1), from V_1. Two products for each bit of the index. */
export function lucasPair<E>(ring: Ring<E>, trace: E, index: bigint, progress: Progress = silent): [E, E] {
  const two = ring.load(2n);
  const bits = index.toString(2);
  const run = ([low, high]: readonly [E, E], from: number, to: number): [E, E] => {
    for (let at = from; at < to; at++) {
      const isOdd = bits[at] === '1';
      const product = ring.multiply(low, high, isOdd ? low : high);
      const between = ring.subtract(product, trace, product);
      [low, high] = isOdd ? [between, doubled(ring, high, two)] : [doubled(ring, low, two), between];
    }
    return [low, high];
  };
  // Copies, since each step gives up the terms before it.
  const start = [ring.square(two, 0), ring.square(trace, 0)] as const;
  return [
    ...runLoop(ring, { name: 'lucas', inputs: () => [index], start, steps: bits.length, run }, progress),
  ];
}

/** V_index, from V_1, for index ≥ 1. Each factor 2 of the index costs one squaring and one subtraction. */
export function lucasTerm<E>(ring: Ring<E>, trace: E, index: bigint, progress: Progress = silent): E {
  const { odd, twos } = splitTwos(index);
  const share = 1 - twos / (twos + 2 * bitLength(odd));
  const two = ring.load(2n);
  const first =
    odd === 1n ? ring.square(trace, 0) : lucasPair(ring, trace, odd, stage(progress, 0, share))[0];
  const run = ([term]: readonly [E], from: number, to: number): [E] => {
    for (let at = from; at < to; at++) term = doubled(ring, term, two);
    return [term];
  };
  return runLoop(ring, { name: 'doublings', start: [first], steps: twos, run }, stage(progress, share, 1))[0];
}
