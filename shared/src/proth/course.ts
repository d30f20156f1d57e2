import { present } from '../errors/index.js';
import { Exponent } from '../powers/index.js';
import { blockLengths, type RunPlan, spansOf } from './plan.js';

/** The exponents of a plan's lanes, cut into a head, the blocks and a tail. Every array has an entry for each lane. */
export class Course {
  /** The squarings of a block. */
  readonly lengths: readonly number[];
  /** The squarings after the last block. */
  readonly tails: readonly number[];
  readonly #blocks: number;
  readonly #exponents: readonly Exponent[];

  constructor(plan: RunPlan) {
    const spans = spansOf(plan);
    this.#blocks = plan.blocks;
    this.#exponents = plan.trials.map(({ candidate }, lane) => new Exponent(candidate, spans[lane]));
    this.lengths = blockLengths(plan);
    this.tails = spans.map((span, lane) => span - plan.blocks * present(this.lengths[lane]));
  }

  get heads(): bigint[] {
    return this.#exponents.map(({ head }) => head);
  }

  get tailBits(): bigint[] {
    return this.#each((exponent, length, lane) =>
      exponent.bits(this.#blocks * length, present(this.tails[lane])),
    );
  }

  /** The bits of `count` blocks, from the block `first` on. */
  bits(first: number, count = 1): bigint[] {
    return this.#each((exponent, length) => exponent.bits(first * length, count * length));
  }

  /** The sum of the bits of the blocks `from` ≤ j < `to`. */
  sum(from: number, to: number): bigint[] {
    return this.#each((exponent, length) => {
      let sum = 0n;
      for (let block = from; block < to; block++) sum += exponent.bits(block * length, length);
      return sum;
    });
  }

  #each(pick: (exponent: Exponent, length: number, lane: number) => bigint): bigint[] {
    return this.#exponents.map((exponent, lane) => pick(exponent, present(this.lengths[lane]), lane));
  }
}
