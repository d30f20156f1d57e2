const ORDER = 0;
const PROGRESS = 1;
const PROGRESS_SCALE = 2 ** 30;

/** Go on; stop at the next point that loses no work; stop at once. A later order never lowers an earlier. */
const ORDERS = ['run', 'pause', 'stop'] as const;
export type Order = (typeof ORDERS)[number];

/** Shared memory through which a task that never yields takes orders and shows its progress. */
export class Control {
  readonly buffer: SharedArrayBuffer;
  readonly #words: Int32Array;

  constructor(buffer = new SharedArrayBuffer(8)) {
    this.buffer = buffer;
    this.#words = new Int32Array(buffer);
  }

  get order(): Order {
    return ORDERS[Atomics.load(this.#words, ORDER)] ?? 'stop';
  }

  give(order: Order): void {
    Atomics.store(this.#words, ORDER, Math.max(ORDERS.indexOf(order), ORDERS.indexOf(this.order)));
  }

  get progress(): number {
    return Atomics.load(this.#words, PROGRESS) / PROGRESS_SCALE;
  }

  set progress(fraction: number) {
    Atomics.store(this.#words, PROGRESS, Math.min(1, fraction) * PROGRESS_SCALE);
  }
}
