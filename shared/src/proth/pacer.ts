import type { LaneRing } from '../ring/index.js';

/** Called many times a second with the squarings done since the last call. It may throw to stop the work. */
export type Tick = (squarings: number) => void;

/** A first piece of this many bits × squarings takes a tenth of a second on BigInt, the slowest case. */
const FIRST_PIECE_BITS = 1e7;
const SHORTEST_PIECE_MS = 30;

/** A ring whose long runs of squarings are cut into pieces of some tens of milliseconds, with a tick after each. */
export class PacedRing<E> implements LaneRing<E> {
  readonly #ring: LaneRing<E>;
  readonly #tick: Tick;
  #piece: number;

  constructor(ring: LaneRing<E>, tick: Tick) {
    this.#ring = ring;
    this.#tick = tick;
    this.#piece = Math.ceil(FIRST_PIECE_BITS / ring.forms.reduce((bits, { n }) => bits + n, 0));
  }

  get forms(): LaneRing['forms'] {
    return this.#ring.forms;
  }

  /** The next piece of `counts` squarings, of which `done` are done. It does not tick. */
  squarePiece(x: E, counts: readonly number[], done: number): { x: E; done: number } {
    const size = Math.min(this.#piece, Math.max(...counts) - done);
    const started = performance.now();
    const times = counts.map((count) => Math.max(0, Math.min(size, count - done)));
    const squared = this.#ring.square(x, times);
    if (size === this.#piece && performance.now() - started < SHORTEST_PIECE_MS) this.#piece *= 4;
    return { x: squared, done: done + size };
  }

  square(x: E, times: number | readonly number[]): E {
    const counts = typeof times === 'number' ? this.forms.map(() => times) : times;
    const total = Math.max(...counts);
    let piece = { x, done: 0 };
    while (piece.done < total) {
      const before = piece.done;
      piece = this.squarePiece(piece.x, counts, before);
      this.#tick(piece.done - before);
    }
    return piece.x;
  }

  power(x: E, exponents: readonly bigint[]): E {
    const raised = this.#ring.power(x, exponents);
    this.#tick(0);
    return raised;
  }

  load(values: readonly bigint[]): E {
    return this.#ring.load(values);
  }

  store(x: E): bigint[] {
    return this.#ring.store(x);
  }

  add(a: E, b: E): E {
    return this.#ring.add(a, b);
  }

  subtract(a: E, b: E): E {
    return this.#ring.subtract(a, b);
  }

  multiply(a: E, b: E): E {
    return this.#ring.multiply(a, b);
  }

  equals(a: E, b: E): boolean[] {
    return this.#ring.equals(a, b);
  }
}
