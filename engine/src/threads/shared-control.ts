import { type Control, type Order, ORDERS } from './control.js';

const ORDER = 0;
const PROGRESS = 1;
const HELD = 2;
const WORDS = 3;
const PROGRESS_SCALE = 2 ** 30;

/** Shared memory through which a task that never yields takes orders and shows its progress. */
export class SharedControl implements Control {
  readonly buffer: SharedArrayBuffer;
  readonly #words: Int32Array;

  constructor(buffer = new SharedArrayBuffer(WORDS * Int32Array.BYTES_PER_ELEMENT)) {
    this.buffer = buffer;
    this.#words = new Int32Array(buffer);
  }

  get order(): Order {
    return ORDERS[Atomics.load(this.#words, ORDER)] ?? 'stop';
  }

  give(order: Order): void {
    Atomics.store(this.#words, ORDER, Math.max(ORDERS.indexOf(order), ORDERS.indexOf(this.order)));
  }

  /** A task that cannot hand back its state gives up its turn by sleeping where it is. */
  hold(held: boolean): void {
    Atomics.store(this.#words, HELD, Number(held));
    Atomics.notify(this.#words, HELD);
  }

  sleepWhileHeld(): void {
    while (Atomics.load(this.#words, HELD) === 1) Atomics.wait(this.#words, HELD, 1);
  }

  get progress(): number {
    return Atomics.load(this.#words, PROGRESS) / PROGRESS_SCALE;
  }

  set progress(fraction: number) {
    Atomics.store(this.#words, PROGRESS, Math.min(1, fraction) * PROGRESS_SCALE);
  }
}
