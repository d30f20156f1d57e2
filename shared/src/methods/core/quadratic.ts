import { runLoop, silent, type Progress } from '../../powers/index.js';
import type { Ring } from '../../ring/index.js';

/** u + v·x. */
export type Quadratic<E> = readonly [u: E, v: E];

/** Z_N[x]/(x² − β). */
export interface QuadraticRing<E> {
  square(a: Quadratic<E>): Quadratic<E>;
  power(a: Quadratic<E>, exponent: bigint, progress?: Progress): Quadratic<E>;
}

export function quadraticRing<E>(ring: Ring<E>, beta: bigint): QuadraticRing<E> {
  const squareOfX = ring.load(beta);
  const square = ([u, v]: Quadratic<E>): Quadratic<E> => {
    const cross = ring.multiply(u, v);
    return [ring.add(ring.square(u, 1), ring.multiply(squareOfX, ring.square(v, 1))), ring.add(cross, cross)];
  };
  const multiply = ([u, v]: Quadratic<E>, [s, t]: Quadratic<E>): Quadratic<E> => [
    ring.add(ring.multiply(u, s), ring.multiply(squareOfX, ring.multiply(v, t))),
    ring.add(ring.multiply(u, t), ring.multiply(v, s)),
  ];
  return {
    square,
    power(a, exponent, progress = silent) {
      const bits = exponent.toString(2);
      const run = (result: Quadratic<E>, from: number, to: number): Quadratic<E> => {
        for (const bit of bits.slice(from + 1, to + 1))
          result = bit === '1' ? multiply(square(result), a) : square(result);
        return result;
      };
      const start: Quadratic<E> = bits === '0' ? [ring.load(1n), ring.load(0n)] : a;
      const loop = { name: 'quadratic', inputs: () => [beta, exponent], start, steps: bits.length - 1, run };
      return runLoop(ring, loop, progress);
    },
  };
}
