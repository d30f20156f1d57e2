import { checkAdvance, type LaneRing, sizeOfModulus } from '../ring/index.js';

/** Called many times a second with the squarings done since the last call. It may throw to stop the work. */
export type Tick = (squarings: number) => void;

/** A first piece of this many bits × squarings takes a tenth of a second on BigInt, the slowest case. */
const FIRST_PIECE_BITS = 1e7;
const SHORTEST_PIECE_MS = 30;
/** A call costs about half a squaring, so pieces of fewer than these may grow until they take longer. */
const FEW_SQUARINGS = 50;
const SHORTEST_PIECE_OF_FEW_MS = 125;

/** The power of a small base that a run of squarings takes in, bit by bit. All lanes then have one count. */
export interface Folded {
  readonly base: number;
  readonly exponents: readonly bigint[];
}

/** A ring whose long runs of squarings are cut into pieces of some tens of milliseconds, with a tick after each. */
export class PacedRing<E> implements LaneRing<E> {
  readonly #ring: LaneRing<E>;
  readonly #tick: Tick;
  readonly #sampled: boolean;
  #piece: number;

  /** `sampled` is as for `squarePiece`, but for all its squarings. */
  constructor(ring: LaneRing<E>, tick: Tick, sampled = false) {
    this.#sampled = sampled;
    this.#ring = ring;
    this.#tick = tick;
    this.#piece = Math.ceil(
      FIRST_PIECE_BITS / ring.forms.reduce((bits, form) => bits + sizeOfModulus(form), 0),
    );
  }

  get forms(): LaneRing['forms'] {
    return this.#ring.forms;
  }

  get limbs(): LaneRing<E>['limbs'] {
    return this.#ring.limbs;
  }

  /**
   * The next piece of `counts` squarings, of which `done` are done. It does not tick. `sampled` is only for
   * squarings that Gerbicz's check covers.
   */
  squarePiece(
    x: E,
    counts: readonly number[],
    done: number,
    sampled = false,
    folded?: Folded,
  ): { x: E; done: number } {
    const left = Math.max(...counts) - done;
    const size = Math.min(this.#piece, left);
    const started = performance.now();
    const rounding = sampled ? this.#ring.rounding : undefined;
    const bits = folded?.exponents.map((exponent) => BigInt.asUintN(size, exponent >> BigInt(left - size)));
    let squared: E;
    if (folded !== undefined && bits?.some((part) => part !== 0n) === true) {
      const { base } = folded;
      squared = rounding
        ? rounding.advanceSampled(x, size, base, bits)
        : this.#ring.advance(x, size, base, bits);
    } else {
      const times = counts.map((count) => Math.max(0, Math.min(size, count - done)));
      squared = rounding ? rounding.squareSampled(x, times) : this.#ring.square(x, times);
    }
    const shortest = size < FEW_SQUARINGS ? SHORTEST_PIECE_OF_FEW_MS : SHORTEST_PIECE_MS;
    if (size === this.#piece && performance.now() - started < shortest) this.#piece *= 4;
    return { x: squared, done: done + size };
  }

  square(x: E, times: number | readonly number[], into?: E): E {
    return this.#inPieces(x, times, into);
  }

  advance(x: E, times: number, base: number, exponents: readonly bigint[], into?: E): E {
    checkAdvance(times, base, exponents);
    return this.#inPieces(x, times, into, { base, exponents });
  }

  #inPieces(x: E, times: number | readonly number[], into: E | undefined, folded?: Folded): E {
    const counts = typeof times === 'number' ? this.forms.map(() => times) : times;
    const total = Math.max(...counts);
    let piece = { x, done: 0 };
    do {
      const before = piece;
      piece = this.squarePiece(before.x, counts, before.done, this.#sampled, folded);
      if (before.done > 0) this.release(before.x);
      this.#tick(piece.done - before.done);
    } while (piece.done < total);
    if (into !== undefined) this.release(into);
    return piece.x;
  }

  power(x: E, exponents: readonly bigint[], into?: E): E {
    const raised = this.#ring.power(x, exponents, into);
    this.#tick(0);
    return raised;
  }

  load(values: readonly bigint[]): E {
    return this.#ring.load(values);
  }

  store(x: E): bigint[] {
    return this.#ring.store(x);
  }

  add(a: E, b: E, into?: E): E {
    return this.#ring.add(a, b, into);
  }

  subtract(a: E, b: E, into?: E): E {
    return this.#ring.subtract(a, b, into);
  }

  multiply(a: E, b: E, into?: E): E {
    return this.#ring.multiply(a, b, into);
  }

  equals(a: E, b: E): boolean[] {
    return this.#ring.equals(a, b);
  }

  release(x: E): void {
    this.#ring.release?.(x);
  }
}
