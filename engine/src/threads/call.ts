import { InputError } from '@prothgrid/shared/errors';
import { HardwareError } from '@prothgrid/shared/proth';
import type { Storage } from '../checkpoints/storage.js';
import type { CallOptions, EngineOptions } from '../pool/api.js';
import type { Input, Output, TaskName } from '../tasks/thread.js';
import type { Platform, RunningTask } from './platform.js';
import type { Applicant, Scheduler } from './scheduler.js';

/** After an abort, a task that has not stopped by itself within this time loses its thread. */
const STOP_GRACE_MS = 700;
/** The least time for which a task keeps its threads. */
export const TURN_MS = 1000;

interface Host {
  readonly options: EngineOptions;
  readonly scheduler: Scheduler;
  readonly activeCalls: number;
  readonly platform: Platform;
}

/** One item of a call's work, for its progress. */
export interface Share {
  readonly weight: number;
  fraction: number;
}

export interface TaskOptions {
  /** Follows the progress that the task reports. */
  readonly share?: Share;
  readonly wide?: boolean;
  readonly widest?: number | undefined;
  readonly turnMs?: number;
  /** Whether it ends its turn by handing back its state. Any other task sleeps until its next turn. */
  readonly resumable?: boolean;
}

/** One call to the engine: its tasks, their progress, and their end when it is aborted. */
export class Call {
  /** Called after each report of progress, with the shares whose tasks are running. */
  onReport: ((shares: Share[]) => void) | undefined;
  readonly #host: Host;
  readonly #options: CallOptions;
  readonly #running = new Map<RunningTask, Share | undefined>();
  readonly #shares = new Set<Share>();
  #aborted: { reason: unknown } | undefined;
  #grace: ReturnType<typeof setTimeout> | undefined;
  #expected = 0;
  #foreseen = 0;
  #done = 0;
  #reported = 0;

  constructor(host: Host, options: CallOptions) {
    this.#host = host;
    this.#options = options;
  }

  get threads(): number {
    return this.#host.options.threads;
  }

  get storage(): Storage {
    return this.#host.platform.storage;
  }

  /** The threads that this call can count on while the other calls go on. */
  get fairThreads(): number {
    return Math.max(1, Math.floor(this.threads / this.#host.activeCalls));
  }

  warn(message: string): void {
    this.#options.onWarning?.(message);
  }

  /** Adds to the weight of all the work, of which `done` needs no doing. */
  expect(weight: number, done = 0): void {
    this.#expected += weight;
    this.#done += done;
  }

  /** For work in stages: the weight of them all, so that the first does not report the call as done. */
  foresee(weight: number): void {
    this.#foreseen = weight;
  }

  async run<Name extends TaskName>(
    name: Name,
    input: Input<Name>,
    { share, wide = false, widest, turnMs = TURN_MS, resumable = false }: TaskOptions = {},
  ): Promise<Output<Name>> {
    this.throwIfAborted();
    const { scheduler, options, platform } = this.#host;
    let task: RunningTask | undefined;
    const pause = (): void => {
      const hold = resumable ? undefined : task?.hold;
      if (hold === undefined) return task?.give('pause');
      const nextTurn = scheduler.requeue(applicant);
      hold(nextTurn !== undefined);
      void nextTurn?.then(() => hold(false));
    };
    const applicant: Applicant = { owner: this, wide, widest, turnMs, rests: this.#options.rests, pause };
    const threads = await scheduler.acquire(applicant);
    try {
      this.throwIfAborted();
      const { kernel, faultEvery } = options;
      task = platform.start({ name, input, threads, kernel, faultEvery });
      this.#running.set(task, share);
      const reply = await task.reply;
      for (const warning of reply.warnings) this.warn(warning);
      if ('failure' in reply) throw revive(reply.failure);
      return reply.output as Output<Name>;
    } catch (error) {
      this.throwIfAborted();
      throw error;
    } finally {
      if (task !== undefined) this.#running.delete(task);
      if (this.#running.size === 0) clearTimeout(this.#grace);
      scheduler.release(applicant);
    }
  }

  /** Runs a task that is all of the call's work, so that its progress is the call's. */
  runAlone<Name extends TaskName>(name: Name, input: Input<Name>, wide: boolean): Promise<Output<Name>> {
    const share = { weight: 1, fraction: 0 };
    this.expect(share.weight);
    this.#shares.add(share);
    return this.run(name, input, { share, wide });
  }

  /**
   * Works on as many items at once as there are threads, or `atOnce`, in order. The first failure ends the call, and is
   * thrown once the rest have stopped.
   */
  async spread<Item>(
    items: Iterable<Item>,
    weigh: (item: Item) => number,
    work: (item: Item, share: Share) => Promise<void>,
    atOnce = this.threads,
  ): Promise<void> {
    const queue = items[Symbol.iterator]();
    const drain = async (): Promise<void> => {
      for (let next = queue.next(); next.done !== true; next = queue.next()) {
        const share = { weight: weigh(next.value), fraction: 0 };
        this.#shares.add(share);
        await work(next.value, share);
        this.#shares.delete(share);
        this.#done += share.weight;
      }
    };
    const loops = Array.from({ length: atOnce }, () => drain().catch((error) => this.abort(error)));
    await Promise.all(loops);
    this.throwIfAborted();
  }

  /** Asks the tasks that are running to hand back their state. */
  pause(): void {
    for (const task of this.#running.keys()) task.give('pause');
  }

  abort(reason: unknown): void {
    if (this.#aborted !== undefined) return;
    this.#aborted = { reason };
    this.#host.scheduler.withdraw(this);
    for (const task of this.#running.keys()) task.give('stop');
    if (this.#running.size > 0)
      this.#grace = setTimeout(() => this.#running.forEach((_, task) => task.kill()), STOP_GRACE_MS);
  }

  reportProgress(): void {
    if (this.#expected === 0) return;
    const mayFall = this.#options.stages === true;
    for (const [{ progress }, share] of this.#running) {
      // A task that goes on with a share starts at 0 until its first report.
      if (share !== undefined && progress > (mayFall ? 0 : share.fraction)) share.fraction = progress;
    }
    let done = this.#done;
    for (const { weight, fraction } of this.#shares) done += weight * fraction;
    this.#reported = Math.max(
      mayFall ? 0 : this.#reported,
      Math.min(1, done / Math.max(this.#expected, this.#foreseen)),
    );
    this.#options.onProgress?.(this.#reported);
    this.onReport?.([...this.#running.values()].filter((share) => share !== undefined));
  }

  throwIfAborted(): void {
    if (this.#aborted !== undefined) throw this.#aborted.reason;
  }
}

/** An error loses its class on the way between threads. */
function revive({ name, message, stack }: { name: string; message: string; stack?: string }): Error {
  const Kind = name === 'InputError' ? InputError : name === 'HardwareError' ? HardwareError : Error;
  return Object.assign(new Kind(message), { stack });
}
