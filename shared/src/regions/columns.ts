import { present } from '../errors/index.js';
import { kOfRun, type KSet, lengthOfRun, placeInRun } from './ks.js';

/** Turns a k into its column and back by binary search, for sets too large to list or too sparse to walk. */
export class Columns {
  readonly count: number;
  readonly #runs: KSet;
  readonly #starts: number[] = [];

  constructor(ks: KSet) {
    this.#runs = ks;
    this.count = 0;
    for (const run of ks) {
      this.#starts.push(this.count);
      this.count += Number(lengthOfRun(run));
    }
  }

  kAt(column: number): bigint {
    const run = this.#lastRun((at) => present(this.#starts[at]) <= column);
    return kOfRun(present(this.#runs[run]), BigInt(column - present(this.#starts[run])));
  }

  columnOf(k: bigint): number | undefined {
    const run = this.#lastRun((at) => present(this.#runs[at]).from <= k);
    const place = this.#runs[run] && placeInRun(this.#runs[run], k);
    return place === undefined ? undefined : present(this.#starts[run]) + Number(place);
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
