import { bitLength } from './integers.js';

/** Gives an integer drawn uniformly from 0 ≤ x < bound, for bound ≥ 1. */
export type Random = (bound: bigint) => bigint;

function fromWords(nextWord: () => bigint): Random {
  return (bound) => {
    const bits = bitLength(bound - 1n);
    for (;;) {
      let hex = '0x0';
      for (let drawn = 0; drawn < bits; drawn += 64) hex += nextWord().toString(16).padStart(16, '0');
      const draw = BigInt.asUintN(bits, BigInt(hex));
      if (draw < bound) return draw;
    }
  };
}

/** The same draws for the same seed, on every machine (SplitMix64). */
export function seededRandom(seed: bigint): Random {
  let state = seed;
  return fromWords(() => {
    state = BigInt.asUintN(64, state + 0x9e3779b97f4a7c15n);
    const first = BigInt.asUintN(64, (state ^ (state >> 30n)) * 0xbf58476d1ce4e5b9n);
    const second = BigInt.asUintN(64, (first ^ (first >> 27n)) * 0x94d049bb133111ebn);
    return second ^ (second >> 31n);
  });
}

/** Draws that whoever chose the number under test cannot foresee. */
export const systemRandom: Random = fromWords(() => {
  const { buffer } = crypto.getRandomValues(new Uint8Array(8));
  return new DataView(buffer).getBigUint64(0);
});
