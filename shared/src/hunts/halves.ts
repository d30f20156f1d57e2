// At small n, a BigInt for each survivor would cost a third as much as its squarings. So words of 64 bits go by halves.
import { present } from '../errors/index.js';

export const HALF = 2 ** 32;

/** The same memory: the low half of each word, and then its high half. Every supported processor is little-endian. */
export function halvesOf({ buffer, byteOffset, length }: BigUint64Array): Uint32Array {
  return new Uint32Array(buffer, byteOffset, 2 * length);
}

/** Exact for up to 2^21 words. */
export function sumOfWords(words: BigUint64Array): bigint {
  const halves = halvesOf(words);
  let [low, high] = [0, 0];
  for (let at = 0; at < halves.length; at += 2) {
    low += present(halves[at]);
    high += present(halves[at + 1]);
  }
  return BigInt(high) * BigInt(HALF) + BigInt(low);
}

export function areOddAndBelow2To63(words: BigUint64Array): boolean {
  const halves = halvesOf(words);
  for (let at = 0; at < halves.length; at += 2)
    if ((present(halves[at]) & 1) === 0 || present(halves[at + 1]) >= HALF / 2) return false;
  return true;
}
