import { type Engine, HardwareError } from '@prothgrid/engine/pool';
import { InputError, messageOf } from '@prothgrid/shared/errors';
import { type CoordinatorMessage, type Job, MAX_HELD_JOBS } from '@prothgrid/shared/protocol';
import { describeJob } from '../jobs/perform.js';
import { Workbench } from '../jobs/workbench.js';
import { gridAddress } from '../link/address.js';
import { Link } from '../link/link.js';
import { Outbox } from '../link/outbox.js';
import { type Rest, scheduleOf } from '../schedule/schedule.js';
import type { Holdings, JobStore } from '../store/job-store.js';
import { type Introduction, oneLine } from './introduction.js';
import type { WorkerOptions } from './options.js';
import type { WorkerStatus } from './status.js';
import { Tally } from './tally.js';

const CHECKPOINT_SECONDS = 60;
const TICK_MS = 250;
/** A spare job hides the round trip between two short ones. Beside a long job it would only lie idle. */
const SPARE_BELOW_SECONDS = 600;

export interface Parts {
  readonly engine: Engine;
  readonly store: JobStore;
  readonly introduction: Introduction;
  /** Ends the worker: with an error, or because it has finished. */
  readonly end: (error?: unknown) => void;
}

type Welcome = Extract<CoordinatorMessage, { type: 'welcome' }>;

/** Joins the link, the workbench and the outbox. */
export class Daemon {
  readonly #options: WorkerOptions;
  readonly #parts: Parts;
  readonly #link: Link;
  readonly #outbox: Outbox;
  readonly #bench: Workbench;
  readonly #tally: Tally;
  readonly #restNow: () => Rest | undefined;
  readonly #ticker = setInterval(() => this.#tick(), TICK_MS);
  /** Messages that change files are handled one after another, so a job is saved before it is cancelled. */
  #inbox = Promise.resolve();
  #welcome: Welcome | undefined;
  #rest: Rest | undefined;
  #finishing = false;
  #slots: number | undefined;
  #reportedAt = 0;

  constructor(options: WorkerOptions, parts: Parts, holdings: Holdings) {
    const { log, checkpointSeconds = CHECKPOINT_SECONDS } = options;
    const { engine, store, introduction, end } = parts;
    this.#options = options;
    this.#parts = parts;
    this.#tally = new Tally(log);
    this.#restNow = scheduleOf(options);
    this.#link = new Link(
      gridAddress(options.url),
      {
        hello: () => introduction.hello([...this.#bench.tasks.keys(), ...this.#outbox.ids]),
        message: (message) => this.#receive(message),
        closed: () => {
          this.#slots = undefined;
          this.#outbox.reset();
        },
        fatal: end,
      },
      log,
    );
    this.#outbox = new Outbox(this.#link, store, log);
    this.#bench = new Workbench({
      engine,
      store,
      log,
      checkpointSeconds,
      memory: introduction.machine.memory,
      onDone: (job, { result }) => {
        this.#tally.count(job, result);
        this.#outbox.ids.add(job.id);
        this.#outbox.flush().catch(end);
      },
      onFailed: (job, error) => this.#failed(job, error),
    });
    for (const id of holdings.results) this.#outbox.ids.add(id);
    for (const job of holdings.jobs) this.#bench.add(job, true);
    this.#finishing = options.once === true && holdings.jobs.length + holdings.results.length > 0;
    this.#link.connect();
    this.#tick();
  }

  /** Gives back the jobs that it has not begun, and takes no more. */
  finish(): void {
    if (this.#finishing) return;
    this.#finishing = true;
    this.#askForJobs();
    for (const { job, begun } of this.#bench.tasks.values()) {
      if (!begun) this.#later(() => this.#giveBack(job.id));
    }
  }

  async stop(): Promise<void> {
    clearInterval(this.#ticker);
    this.#link.close();
    this.#outbox.reset();
    await this.#bench.rest();
    await this.#inbox;
  }

  status(): WorkerStatus {
    const { kernel, threads, speed } = this.#parts.introduction.machine;
    const { jobs, tests, factors, errors, testsPerHour, standing, finds } = this.#tally;
    const tasks = [...this.#bench.tasks.values()];
    const busy = this.#finishing ? 'finishing' : tasks.length > 0 ? 'working' : 'waiting';
    return {
      version: 1,
      pid: process.pid,
      url: gridAddress(this.#options.url).origin,
      online: this.#link.online,
      state: this.#rest === undefined ? busy : 'resting',
      rest: this.#rest,
      volunteer: this.#welcome?.volunteer,
      kernel,
      threads,
      speed,
      jobs: tasks.map(({ job, fraction, running }) => ({
        id: job.id,
        what: describeJob(job),
        fraction,
        running: running !== undefined,
      })),
      unsent: this.#outbox.ids.size,
      done: { jobs, tests, factors, errors },
      testsPerHour,
      standing,
      finds,
    };
  }

  #later(step: () => Promise<void>): void {
    this.#inbox = this.#inbox.then(step).catch(this.#parts.end);
  }

  #receive(message: CoordinatorMessage): void {
    switch (message.type) {
      case 'welcome':
        return this.#welcomed(message);
      case 'job':
        if (this.#options.once === true) this.#finishing = true;
        this.#askForJobs();
        return this.#later(() => this.#take(message.job));
      case 'cancel':
        return this.#later(async () =>
          this.#outbox.ids.has(message.job) ? undefined : this.#drop(message.job),
        );
      case 'upload':
        return void this.#outbox.upload(message.job);
      case 'ack':
        return this.#later(() => this.#outbox.acknowledge(message));
      case 'credit':
        this.#tally.standing = message.standing;
        return;
      case 'prime':
        return this.#tally.found(message);
      case 'error':
        if (message.code === 'unknown-token' && this.#parts.introduction.forgetToken()) {
          this.#options.log.warn(
            'This grid does not know the saved token, so the worker joins as a new volunteer.',
          );
        } else if (!message.retry) this.#parts.end(new InputError(oneLine(message.message, 500)));
    }
  }

  #welcomed(welcome: Welcome): void {
    const { id, name, trusted } = welcome.volunteer;
    this.#welcome = welcome;
    this.#tally.standing = welcome.standing;
    this.#options.log.info(`Connected as ${name} (#${id})${trusted ? ', trusted' : ''}.`);
    for (const job of welcome.drop) this.#outbox.ids.delete(job);
    this.#later(async () => {
      await this.#parts.introduction.remember(welcome.token);
      for (const job of welcome.drop) await this.#drop(job);
      await this.#outbox.flush();
    });
    this.#askForJobs();
  }

  async #take(job: Job): Promise<void> {
    if (this.#bench.tasks.has(job.id) || this.#outbox.ids.has(job.id)) return;
    await this.#parts.store.saveJob(job);
    this.#bench.add(job);
  }

  async #drop(id: string): Promise<void> {
    await this.#bench.remove(id);
    await this.#parts.store.forget(id);
  }

  async #giveBack(id: string, error?: string): Promise<void> {
    this.#link.send({ type: 'release', job: id, error });
    await this.#drop(id);
  }

  #failed(job: Job, error: unknown): void {
    const { end } = this.#parts;
    if (!(error instanceof HardwareError))
      this.#options.log.error({ err: error }, `Job ${job.id} failed: ${messageOf(error)}`);
    this.#later(async () => {
      await this.#giveBack(job.id, oneLine(messageOf(error), 500));
      if (error instanceof HardwareError) end(error);
    });
  }

  #wantedSlots(): number {
    if (this.#finishing || (this.#rest !== undefined && this.#rest !== 'share')) return 0;
    if (this.#options.once === true) return 1;
    const { threads, memory } = this.#parts.introduction.machine;
    const jobs = [...this.#bench.tasks.values()].map(({ job }) => job);
    const fitting = Math.floor(memory / Math.max(1, ...jobs.map((job) => job.memory)));
    const spare = jobs.every(({ seconds }) => seconds < SPARE_BELOW_SECONDS) ? 1 : 0;
    return Math.min(MAX_HELD_JOBS / 2, Math.min(threads, fitting) + spare);
  }

  #askForJobs(): void {
    const slots = this.#wantedSlots();
    if (slots === this.#slots || !this.#link.online) return;
    this.#slots = slots;
    this.#link.send({ type: 'ready', slots });
  }

  #tick(): void {
    this.#rest = this.#restNow();
    if (this.#rest === undefined) this.#bench.work();
    else if (this.#rest === 'share') this.#bench.breathe();
    else void this.#bench.rest();
    this.#askForJobs();
    if (performance.now() - this.#reportedAt >= 1000 * (this.#welcome?.heartbeatSeconds ?? Infinity)) {
      this.#reportedAt = performance.now();
      const working = [...this.#bench.tasks.values()].map(({ job, fraction }) => ({ job: job.id, fraction }));
      this.#link.send({
        type: 'progress',
        jobs: [...working, ...[...this.#outbox.ids].map((job) => ({ job, fraction: 1 }))],
      });
    }
    if (this.#finishing) {
      this.#later(async () =>
        this.#bench.tasks.size + this.#outbox.ids.size === 0 ? this.#parts.end() : undefined,
      );
    }
  }
}
