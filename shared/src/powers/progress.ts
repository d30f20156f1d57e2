import { bitLength } from '../math/index.js';

/** Hears how much of a computation is done, from 0 to 1. It may throw, to stop the computation. */
export type Progress = (fraction: number) => void;

export const silent: Progress = () => {};

/** The progress of a stage that spans `from` to `to` of the whole. */
export function stage(progress: Progress, from: number, to: number): Progress {
  return progress === silent ? silent : (fraction) => progress(from + fraction * (to - from));
}

/** The progress of one of `count` equal rounds. */
export function round(progress: Progress, index: number, count: number): Progress {
  return stage(progress, index / count, (index + 1) / count);
}

/** Bits times squarings between two reports: milliseconds on the kernel, under a second on BigInt. */
const PIECE_WORK = 2 ** 25;

/** How many squarings modulo this number run between two reports. */
export function pieceLength(modulus: bigint): number {
  return Math.max(16, Math.floor(PIECE_WORK / bitLength(modulus)));
}
