import type { ThreadStart, ToCrew } from './messages.js';

const LOAD_AGAIN_MS = 2000;

/**
 * The threads of one steward. The page starts them on its behalf, because on a busy machine Firefox may never return
 * from a `new Worker` inside a worker.
 */
export class Crew {
  /** What ends each thread, by its id. */
  readonly #endings = new Map<number, () => void>();
  readonly #onFailure: (id: number, message: string) => void;

  constructor(onFailure: (id: number, message: string) => void) {
    this.#onFailure = onFailure;
  }

  obey(order: ToCrew): void {
    if (order.type === 'start-thread') this.#start(order.id, order);
    else this.#end(order.id);
  }

  dismiss(): void {
    for (const id of this.#endings.keys()) this.#end(id);
  }

  /** A thread whose script cannot be fetched just now is tried again: a lost connection must not fail a job. */
  #start(id: number, { kernel, port }: ThreadStart): void {
    const thread = new Worker(new URL('./thread.ts', import.meta.url), { type: 'module', name: 'thread' });
    let retry: ReturnType<typeof setTimeout> | undefined;
    this.#endings.set(id, () => {
      clearTimeout(retry);
      thread.terminate();
    });
    // The port would be lost with a thread that did not load, so it waits until the thread asks for it.
    thread.addEventListener('message', () =>
      thread.postMessage({ kernel, port } satisfies ThreadStart, [port]),
    );
    thread.addEventListener('error', (event) => {
      // Else it would also count as an error of the page's.
      event.preventDefault();
      if (event.message) this.#onFailure(id, event.message);
      else retry = setTimeout(() => this.#start(id, { kernel, port }), LOAD_AGAIN_MS);
    });
  }

  #end(id: number): void {
    this.#endings.get(id)?.();
    this.#endings.delete(id);
  }
}
