import { present } from '../errors/index.js';
import type { KSet } from './ks.js';

/** Turns a k into its column and back by binary search, for sets too large to list or too sparse to walk. */
export class Columns {
  readonly count: number;
  readonly #runs: KSet;
  readonly #starts: number[] = [];

  constructor(ks: KSet) {
    this.#runs = ks;
    this.count = 0;
    for (const { from, to } of ks) {
      this.#starts.push(this.count);
      this.count += Number((to - from) / 2n) + 1;
    }
  }

  kAt(column: number): bigint {
    const run = this.#lastRun((at) => present(this.#starts[at]) <= column);
    return present(this.#runs[run]).from + BigInt(2 * (column - present(this.#starts[run])));
  }

  columnOf(k: bigint): number | undefined {
    const run = this.#lastRun((at) => present(this.#runs[at]).from <= k);
    const { from = 1n, to = 0n } = this.#runs[run] ?? {};
    if (k < from || k > to || (k & 1n) === 0n) return undefined;
    return present(this.#starts[run]) + Number(k - from) / 2;
  }

  #lastRun(startsInTime: (run: number) => boolean): number {
    let [low, high] = [0, this.#runs.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (startsInTime(middle)) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
