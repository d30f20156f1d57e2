import { InputError, messageOf } from '@prothgrid/shared/errors';
import {
  type CoordinatorMessage,
  type Hello,
  type Job,
  MAIL,
  type MessageOf,
} from '@prothgrid/shared/protocol';
import type { Teams } from '../jobs/teams.js';
import { type Task, Workbench } from '../jobs/workbench.js';
import { gridAddress } from '../link/address.js';
import { Inheritance } from '../link/inheritance.js';
import { Link } from '../link/link.js';
import { Outbox } from '../link/outbox.js';
import type { Files, Host } from '../ports/index.js';
import { wantedSlots } from '../schedule/appetite.js';
import { dutyOf, type Rest } from '../schedule/schedule.js';
import type { Identity } from '../store/identity.js';
import { JobStore } from '../store/job-store.js';
import { Intake } from './intake.js';
import { Introduction, oneLine } from './introduction.js';
import type { Settings } from './settings.js';
import { type JobStatus, secondsLeftOf, type Status, statusOfTask } from './status.js';
import type { Tally } from './tally.js';

const CHECKPOINT_SECONDS = 60;
/** Of `--disk`. The rest is for checkpoints, results and jobs that wait. */
const DISK_SHARE_FOR_RESIDUES = 0.5;
const LONGEST_ERROR = 500;

export interface Surroundings {
  readonly settings: Settings;
  readonly host: Host;
  readonly tally: Tally;
  readonly teams: Teams;
  welcomed(): Promise<void>;
  /** The grid that answers, by its id if it tells one, is not this identity's. */
  metStranger(grid: string | undefined): void;
  /** Ends the worker: with an error, or because it has finished. */
  end(error?: unknown): void;
}

/** One identity at work for its grid. It joins the link, the workbench and the outbox. */
export class Membership {
  readonly #around: Surroundings;
  readonly #introduction: Introduction;
  readonly #store: JobStore;
  readonly #link: Link;
  readonly #outbox: Outbox;
  readonly #inheritance: Inheritance;
  readonly #bench: Workbench;
  readonly #intake: Intake;
  readonly #duty: number;
  /** Messages that change files are handled one after another, so a job is saved before it is cancelled. */
  #inbox = Promise.resolve();
  #welcome: MessageOf<'welcome'> | undefined;
  #rest: Rest | undefined;
  #finishing = false;
  #slots: number | undefined;
  #reportedAt = 0;

  constructor(around: Surroundings, files: Files, identity: Identity) {
    const { settings, host, teams, tally } = around;
    this.#around = around;
    this.#duty = dutyOf(settings);
    this.#introduction = new Introduction(settings, host, files, identity);
    this.#store = new JobStore(files, host);
    this.#intake = new Intake(settings, host, host.machine.speed * this.#duty);
    this.#link = new Link(
      gridAddress(settings.url),
      {
        knock: () => this.#introduction.knock(),
        hello: (grid) => this.#hello(grid),
        message: (message) => this.#receive(message),
        closed: () => {
          this.#slots = undefined;
          this.#outbox.reset();
        },
        hasJoined: () => this.#introduction.hasJoined || this.#welcome !== undefined,
        fatal: (error) => around.end(error),
      },
      host,
    );
    this.#outbox = new Outbox(this.#link, this.#store, host.log);
    this.#inheritance = new Inheritance(this.#link, host.log);
    this.#bench = new Workbench({
      relay: {
        inherit: (...request) => this.#inheritance.milestones(...request),
        pass: async (job, index, bytes) => {
          await this.#store.milestones.save({ job, index }, bytes);
          this.#outbox.flush().catch((error: unknown) => around.end(error));
        },
      },
      host,
      teams,
      store: this.#store,
      checkpointSeconds: settings.checkpointSeconds ?? CHECKPOINT_SECONDS,
      disk: settings.disk && DISK_SHARE_FOR_RESIDUES * settings.disk,
      onDone: (job, { result }) => {
        tally.count(job, result);
        this.#outbox.ids.add(job.id);
        this.#outbox.flush().catch((error: unknown) => around.end(error));
      },
      onFailed: (job, error) => this.#failed(job, error),
    });
  }

  /** Reads what the account holds, and connects. Work begins at the first tick. */
  async open(): Promise<void> {
    const { jobs, results } = await this.#store.open();
    if (jobs.length > 0) this.#around.host.log.info(`Going on with the jobs in hand: ${jobs.length}.`);
    for (const id of results) this.#outbox.ids.add(id);
    await this.#bench.restore(jobs);
    await this.#intake.measureDisk();
    this.#finishing = this.#around.settings.once === true && jobs.length + results.length > 0;
    this.#link.connect();
  }

  /** Gives back the jobs that it has not begun, and takes no more. */
  finish(): void {
    if (this.#finishing) return;
    this.#finishing = true;
    this.#askForJobs();
    this.#later(async () => {
      for (const task of this.#tasks.toReversed()) if (!task.begun) await this.#giveBack(task.job.id);
    });
  }

  /** As `finish`, and resolves once the jobs have been given back. */
  async lighten(): Promise<void> {
    this.finish();
    await this.#inbox;
  }

  hurry(): void {
    this.#link.hurry();
  }

  /** Saves all that is in hand. */
  async close(): Promise<void> {
    this.#link.close();
    this.#outbox.reset();
    await this.#bench.rest();
    await this.#inbox;
    await this.#introduction.catchUp();
  }

  /** Call it a few times a second, with the reason to rest if there is one. */
  tick(rest: Rest | undefined): void {
    const { tally } = this.#around;
    this.#rest = rest;
    if (rest === undefined) this.#bench.work();
    else if (rest === 'share') this.#bench.breathe();
    else void this.#bench.rest();
    this.#askForJobs();
    this.#reportProgress();
    if (rest === undefined)
      tally.follow(
        this.#tasks.filter(({ running }) => running !== undefined),
        (task) => this.#statusOf(task),
      );
    if (this.#introduction.wantsSaving) this.#later(() => this.#introduction.catchUp());
    if (this.#finishing)
      this.#later(async () => (this.#holding.length === 0 ? this.#around.end() : undefined));
  }

  status(): Pick<Status, 'online' | 'trouble' | 'state' | 'rest' | 'volunteer' | 'jobs' | 'unsent'> {
    const busy = this.#finishing ? 'finishing' : this.#bench.tasks.size > 0 ? 'working' : 'waiting';
    return {
      online: this.#link.online,
      trouble: this.#link.trouble,
      state: this.#rest === undefined ? busy : 'resting',
      rest: this.#rest,
      volunteer: this.#welcome?.volunteer,
      jobs: this.#tasks.map((task) => this.#statusOf(task)),
      unsent: this.#outbox.ids.size,
    };
  }

  get #tasks(): Task[] {
    return [...this.#bench.tasks.values()];
  }

  get #holding(): string[] {
    return [...this.#bench.tasks.keys(), ...this.#outbox.ids];
  }

  #workedAs({ job }: Task): Parameters<typeof secondsLeftOf>[1] {
    return { speed: this.#bench.speedFor(job), duty: this.#duty, threads: this.#bench.threadsOf(job) };
  }

  #statusOf(task: Task): JobStatus {
    return statusOfTask(task, this.#workedAs(task));
  }

  #later(step: () => Promise<void>): void {
    this.#inbox = this.#inbox.then(step).catch((error: unknown) => this.#around.end(error));
  }

  async #hello(grid: MessageOf<'grid'> | undefined): Promise<Hello | string> {
    // A job that is still being saved must be among those that the hello names.
    await this.#inbox;
    const approach = await this.#introduction.meet(grid);
    if (approach === 'enter') return this.#introduction.hello(this.#holding);
    if (approach === 'change-account') this.#around.metStranger(grid?.id);
    return 'another grid answers there, which is not shown the token';
  }

  #receive(message: CoordinatorMessage): void {
    const { settings, tally } = this.#around;
    switch (message.type) {
      case 'welcome':
        return this.#welcomed(message);
      case 'job':
        return this.#offered(message.job);
      case 'cancel':
        return this.#later(async () =>
          this.#outbox.ids.has(message.job) ? undefined : this.#drop(message.job),
        );
      case 'upload':
        return void this.#outbox.upload(message.job);
      case 'ack':
        return this.#later(() => this.#outbox.acknowledge(message));
      case 'part':
        return this.#inheritance.take(message);
      case 'credit':
        tally.standing = message.standing;
        return;
      case 'claims':
        return tally.claimed(message);
      case 'prime':
        return tally.found(message);
      case 'divisor':
        return tally.divides(message);
      case 'error':
        if (message.code === 'unknown-token' && settings.token === undefined)
          this.#around.metStranger(undefined);
        else if (!message.retry) this.#around.end(new InputError(oneLine(message.message, LONGEST_ERROR)));
    }
  }

  #welcomed(welcome: MessageOf<'welcome'>): void {
    const { host, tally } = this.#around;
    const { id, name, trusted } = welcome.volunteer;
    const hasAddress = (this.#around.settings.email ?? 'none') !== 'none';
    if (hasAddress && this.#welcome === undefined && welcome.features?.includes(MAIL) !== true)
      host.log.warn('This grid sends no mail, so your finds are told only here.');
    this.#welcome = welcome;
    tally.claims = [];
    this.#outbox.features = welcome.features ?? [];
    tally.standing = welcome.standing;
    for (const job of welcome.drop) this.#outbox.ids.delete(job);
    this.#later(async () => {
      await this.#introduction.remember(welcome.token);
      await this.#around.welcomed();
      host.log.info(`Connected as ${name} (#${id})${trusted ? ', trusted' : ''}.`);
      for (const job of welcome.drop) await this.#drop(job);
      this.#inheritance.askAgain();
      await this.#outbox.flush();
    });
    this.#askForJobs();
  }

  #offered(job: Job): void {
    const wanted = this.#intake.takes(job);
    if (wanted && this.#around.settings.once === true) this.#finishing = true;
    this.#askForJobs();
    this.#later(async () => {
      if (this.#bench.tasks.has(job.id) || this.#outbox.ids.has(job.id)) return;
      await (wanted ? this.#bench.add(job) : this.#giveBack(job.id));
      this.#askForJobs();
    });
  }

  async #drop(id: string): Promise<void> {
    await this.#bench.remove(id);
    this.#outbox.ids.delete(id);
    await this.#store.forget(id);
  }

  async #giveBack(id: string, error?: string): Promise<void> {
    this.#link.send({ type: 'release', job: id, error });
    await this.#drop(id);
  }

  #failed(job: Job, error: unknown): void {
    const hardware = error instanceof Error && error.name === 'HardwareError';
    if (!hardware) this.#around.host.log.error(`Job ${job.id} failed: ${messageOf(error)}`);
    this.#later(async () => {
      await this.#giveBack(job.id, oneLine(messageOf(error), LONGEST_ERROR));
      if (hardware) this.#around.end(error);
    });
  }

  #wantedSlots(): number {
    const { settings, host } = this.#around;
    const { latest } = this.#intake;
    if (this.#finishing || (this.#rest !== undefined && this.#rest !== 'share') || !this.#intake.isOpen())
      return 0;
    if (settings.once === true) return 1;
    const held = this.#tasks.map((task) => {
      const worked = this.#workedAs(task);
      return { job: task.job, threads: worked.threads, secondsLeft: secondsLeftOf(task, worked) };
    });
    return wantedSlots(settings, {
      threads: host.engine.threads,
      memory: host.machine.memory,
      held,
      latest: latest && { job: latest, threads: this.#bench.threadsOf(latest) },
      unsent: this.#outbox.ids.size,
    });
  }

  #askForJobs(): void {
    const slots = this.#link.online ? this.#wantedSlots() : undefined;
    if (slots === undefined || slots === this.#slots) return;
    this.#slots = slots;
    this.#link.send({ type: 'ready', slots });
  }

  #reportProgress(): void {
    if (performance.now() - this.#reportedAt < 1000 * (this.#welcome?.heartbeatSeconds ?? Infinity)) return;
    this.#reportedAt = performance.now();
    const jobs = this.#holding.map((job) => ({ job, fraction: this.#bench.tasks.get(job)?.fraction ?? 1 }));
    this.#link.send({ type: 'progress', jobs });
  }
}
