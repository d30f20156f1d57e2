import { type CoordinatorMessage, PROOF_FRAME_BYTES } from '@prothgrid/shared/protocol';
import type { Logger } from 'pino';
import type { JobStore } from '../store/job-store.js';
import type { Link } from './link.js';

const RETRY_MS = 2000;

/** Results on their way to the coordinator, one at a time. Each stays on disk until it is acknowledged. */
export class Outbox {
  readonly ids = new Set<string>();
  readonly #link: Link;
  readonly #store: JobStore;
  readonly #log: Logger;
  /** A new object for each attempt, so that one which the connection has outlived can tell. */
  #sending: { readonly id: string; proofs?: Uint8Array } | undefined;
  #retry: NodeJS.Timeout | undefined;

  constructor(link: Link, store: JobStore, log: Logger) {
    this.#link = link;
    this.#store = store;
    this.#log = log;
  }

  /** Sends the next result, if there is one and none is under way. */
  async flush(): Promise<void> {
    const [id] = this.ids;
    if (id === undefined || this.#sending !== undefined || !this.#link.online) return;
    const sending: { id: string; proofs?: Uint8Array } = { id };
    this.#sending = sending;
    const stored = await this.#store.readResult(id);
    if (this.#sending !== sending) return;
    if (stored === undefined) {
      this.#link.send({ type: 'release', job: id });
      return this.#finish(id);
    }
    sending.proofs = stored.bytes;
    this.#link.send({ type: 'result', job: id, result: stored.value });
  }

  async upload(id: string): Promise<void> {
    const sending = this.#sending;
    const proofs = sending?.id === id ? (sending.proofs ?? new Uint8Array()) : new Uint8Array();
    for (let at = 0; at < proofs.length && this.#sending === sending; at += PROOF_FRAME_BYTES) {
      await this.#link.sendBytes(proofs.subarray(at, at + PROOF_FRAME_BYTES));
    }
  }

  async acknowledge({
    job,
    status,
    reason = '',
  }: Extract<CoordinatorMessage, { type: 'ack' }>): Promise<void> {
    if (this.#sending?.id !== job) return;
    if (status === 'refused') this.#log.warn(`The grid refused the result of job ${job}. ${reason}`);
    if (status !== 'retry') return this.#finish(job);
    this.#retry = setTimeout(
      () => {
        this.#sending = undefined;
        void this.flush();
      },
      RETRY_MS * (1 + Math.random()),
    );
  }

  /** The connection is gone: the result under way starts again on the next. */
  reset(): void {
    clearTimeout(this.#retry);
    this.#sending = undefined;
  }

  async #finish(id: string): Promise<void> {
    this.ids.delete(id);
    this.#sending = undefined;
    await Promise.all([this.#store.forget(id), this.flush()]);
  }
}
