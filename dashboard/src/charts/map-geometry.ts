import type { MapStage, SearchMap } from '@prothgrid/shared/api';
import { present } from '@prothgrid/shared/errors';

export interface StageRun {
  readonly stage: MapStage;
  /** The first band of n, and the one after the last. */
  readonly start: number;
  end: number;
}

/** A row of the map as runs of one stage, for drawing and for telling in words. */
export function runsOf({ stages }: SearchMap, cells: readonly number[]): StageRun[] {
  const runs: StageRun[] = [];
  for (const [band, index] of cells.entries()) {
    const [stage, last] = [present(stages[index]), runs.at(-1)];
    if (last?.stage === stage) last.end++;
    else runs.push({ stage, start: band, end: band + 1 });
  }
  return runs;
}

/** Where a prime lies, as shares of the map's width and of its height from the least k. */
export function placeOf(
  { ks, ns, cells }: SearchMap,
  prime: SearchMap['primes'][number],
): { x: number; y: number } {
  const [kBand, nBand] = [ks[prime.kBand], present(ns[prime.nBand])];
  const n = kBand === undefined ? (prime.cullen ?? prime.n) : prime.n;
  const across = (n - nBand.from + 0.5) / (nBand.to - nBand.from + 1);
  // In BigInt, since neighbouring k near 2^63 are one double.
  const up =
    kBand === undefined
      ? 0.5
      : Number(BigInt(prime.k) - BigInt(kBand.from) + 1n) /
        Number(BigInt(kBand.to) - BigInt(kBand.from) + 2n);
  return { x: (prime.nBand + across) / ns.length, y: (prime.kBand + up) / cells.length };
}

/** Up to `most` evenly spread indices below `count`, from the first. */
export function spread(count: number, most: number): number[] {
  const step = Math.ceil(count / most);
  return Array.from({ length: Math.ceil(count / step) }, (_, at) => at * step);
}

/** Round values within an interval, about five at most. */
export function roundTicks(from: number, to: number): number[] {
  const rough = Math.max(1, (to - from) / 5);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * ([1, 2, 5].find((factor) => factor * unit >= rough) ?? 10);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, at) => (first + at) * step);
}
