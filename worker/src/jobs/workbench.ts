import type { Engine } from '@prothgrid/engine/pool';
import type { Job } from '@prothgrid/shared/protocol';
import type { Logger } from 'pino';
import type { JobStore } from '../store/job-store.js';
import { perform, type Performed } from './perform.js';

export interface Task {
  readonly job: Job;
  fraction: number;
  /** Whether it has been worked on, by this process or an earlier one. */
  begun: boolean;
  /** How far it had come at its last rest. */
  restedAt?: number;
  /** While it is being worked on. */
  running?: { readonly controller: AbortController; readonly ended: Promise<void> } | undefined;
}

export interface WorkbenchOptions {
  readonly engine: Engine;
  readonly store: JobStore;
  readonly log: Logger;
  readonly memory: number;
  readonly checkpointSeconds: number;
  /** The result is saved. */
  onDone(job: Job, performed: Performed): void;
  onFailed(job: Job, error: unknown): void;
}

/** The jobs in hand. It works on one for each thread, in the order in which they came, as memory allows. */
export class Workbench {
  readonly tasks = new Map<string, Task>();
  readonly #options: WorkbenchOptions;
  #resting = true;

  constructor(options: WorkbenchOptions) {
    this.#options = options;
  }

  add(job: Job, begun = false): void {
    this.tasks.set(job.id, { job, fraction: 0, begun });
    this.#fill();
  }

  /** Stops work on a job at once. */
  async remove(id: string): Promise<void> {
    const running = this.tasks.get(id)?.running;
    this.tasks.delete(id);
    running?.controller.abort();
    await running?.ended;
  }

  work(): void {
    this.#resting = false;
    this.#fill();
  }

  /**
   * A short rest. The last check and the proof of a test have no checkpoint, so a job that has come no
   * further since its last rest works through this one: else it might never end.
   */
  breathe(): void {
    if (this.#resting) return;
    this.#resting = true;
    for (const task of this.tasks.values()) {
      if (task.fraction <= (task.restedAt ?? -1)) continue;
      task.restedAt = task.fraction;
      task.running?.controller.abort();
    }
  }

  /** Resolves once every job has stopped and saved its checkpoint. */
  async rest(): Promise<void> {
    this.#resting = true;
    const running = [...this.tasks.values()].flatMap((task) => task.running ?? []);
    for (const { controller } of running) controller.abort();
    await Promise.all(running.map(({ ended }) => ended));
  }

  #fill(): void {
    if (this.#resting) return;
    const { engine, memory } = this.#options;
    const running = [...this.tasks.values()].filter((task) => task.running !== undefined);
    let used = running.reduce((total, { job }) => total + job.memory, 0);
    for (const task of this.tasks.values()) {
      if (task.running !== undefined) continue;
      if (running.length >= engine.threads || (running.length > 0 && used + task.job.memory > memory)) return;
      task.begun = true;
      const controller = new AbortController();
      task.running = { controller, ended: this.#run(task, controller.signal) };
      running.push(task);
      used += task.job.memory;
    }
  }

  async #run(task: Task, signal: AbortSignal): Promise<void> {
    const { engine, store, log, checkpointSeconds } = this.#options;
    const { job } = task;
    try {
      const performed = await perform(engine, job, {
        signal,
        checkpoint: { folder: store.checkpoints, name: job.id, seconds: checkpointSeconds },
        onProgress: (fraction) => (task.fraction = fraction),
        onWarning: (line) => log.warn(line),
      });
      await store.saveResult(job.id, performed.result, performed.proofs);
      if (this.#takeOff(task)) this.#options.onDone(job, performed);
    } catch (error) {
      if (!signal.aborted && this.#takeOff(task)) this.#options.onFailed(job, error);
    }
    task.running = undefined;
    this.#fill();
  }

  #takeOff(task: Task): boolean {
    return this.tasks.get(task.job.id) === task && this.tasks.delete(task.job.id);
  }
}
