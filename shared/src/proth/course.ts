import { present } from '../errors/index.js';
import { Exponent, spanOf } from '../powers/index.js';
import { blockLengths, type RunPlan, spansOf } from './plan.js';

/** A power outgrows any modulus within so many squarings of its exponent's first bit, and a head has no more bits. */
const EARLY = 64;

/** The exponents of a plan's lanes, cut into a head, the blocks and a tail. Every array has an entry for each lane. */
export class Course {
  /** The squarings of a block. */
  readonly lengths: readonly number[];
  /** The squarings after the last block. */
  readonly tails: readonly number[];
  /** The squarings that a lane waits, to end with the longest, for each that is still waiting at a milestone. */
  readonly #waits: readonly number[];
  readonly #blocks: number;
  readonly #exponents: readonly Exponent[];

  constructor(plan: RunPlan) {
    const spans = spansOf(plan);
    this.#blocks = plan.blocks;
    this.#exponents = plan.trials.map(({ candidate }, lane) => new Exponent(candidate, spans[lane]));
    this.lengths = blockLengths(plan);
    const segment = (present(this.lengths[0]) * plan.blocks) / 2 ** plan.depth;
    this.#waits = plan.trials
      .map(({ candidate }, lane) => present(spans[lane]) - spanOf(candidate))
      .filter((wait) => wait > 0 && wait + EARLY > segment);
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

  /**
   * Whether a power that has waited first outgrows its modulus in this block. Its digits may then form a pattern, with
   * a large round-off. A ring looks out for that by itself, but not in an element that was loaded from a milestone.
   */
  isEarly(block: number): boolean {
    const length = present(this.lengths[0]);
    return this.#waits.some((wait) => block * length < wait + EARLY && (block + 1) * length > wait - EARLY);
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
