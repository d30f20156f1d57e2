import { type MapMark, restate, type SearchMap } from '@prothgrid/shared/api';
import { present } from '@prothgrid/shared/errors';
import type { FormJson } from '@prothgrid/shared/numbers';

export interface MarkRun {
  readonly mark: MapMark;
  readonly from: number;
  to: number;
}

/** A row of the map as intervals of n with one mark, for drawing and for telling in words. */
export function runsOf({ marks, ns, markedCells }: SearchMap, row: number): MarkRun[] {
  const runs: MarkRun[] = [];
  for (const [column, index] of present(markedCells[row]).entries()) {
    const [{ mark }, band, last] = [present(marks[index]), present(ns[column]), runs.at(-1)];
    if (last?.mark === mark) last.to = band.to;
    else runs.push({ mark, ...band });
  }
  return runs;
}

/** The axis of n. Each n takes up the stretch from n to n + 1. */
export interface Axis {
  /** The share of the width at which n starts. */
  readonly at: (n: number) => number;
  readonly ticks: readonly number[];
}

export function axisOf({ ns }: SearchMap, isLogarithmic: boolean): Axis {
  const [from, to] = [present(ns[0]).from, present(ns.at(-1)).to];
  const scale = isLogarithmic ? Math.log10 : Number;
  const powers = Array.from({ length: `${to}`.length }, (_, power) => 10 ** power).filter((n) => n >= from);
  return {
    at: (n) => (scale(n) - scale(from)) / (scale(to + 1) - scale(from)),
    ticks: isLogarithmic && powers.length > 1 ? powers : roundTicks(from, to),
  };
}

/** Where a prime lies, as shares of the map's width and of its height from the least k. The bands are in the `spoken` base. */
export function placeOf(
  { ks, cells }: SearchMap,
  axis: Axis,
  prime: SearchMap['primes'][number],
  spoken: FormJson = {},
): { x: number; y: number } {
  const band = ks[prime.kBand];
  if (band === undefined) return { x: axis.at((prime.cullen ?? prime.n) + 0.5), y: 0.5 };
  const { k, n } = restate(prime, spoken);
  // In BigInt, since neighbouring k near 2^63 are one double.
  const from = BigInt(band.from);
  const up = Number(BigInt(k) - from + 1n) / Number(BigInt(band.to) - from + 2n);
  return { x: axis.at(n + 0.5), y: (prime.kBand + up) / cells.length };
}

/** Up to `most` evenly spread indices below `count`, from the first. */
export function spread(count: number, most: number): number[] {
  const step = Math.ceil(count / most);
  return Array.from({ length: Math.ceil(count / step) }, (_, at) => at * step);
}

/** Round values within an interval, about five at most. */
function roundTicks(from: number, to: number): number[] {
  const rough = Math.max(1, (to - from) / 5);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * ([1, 2, 5].find((factor) => factor * unit >= rough) ?? 10);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, at) => (first + at) * step);
}
