import { codeOf, messageOf } from '@prothgrid/shared/errors';
import type { CheckpointOptions } from '../pool/api.js';
import { decodeCheckpoint, encodeCheckpoint } from './format.js';
import { jobFolder } from './paths.js';
import type { Storage } from './storage.js';

/** A job that ends sooner than this is done again more cheaply than it is saved. */
const WORTH_SAVING_MS = 1000;
/** A longer timer would fire at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Keeps one job's state. Trouble with the storage is reported, and never stops the job. */
export class Checkpointer<State> {
  readonly folder: string;
  readonly #storage: Storage;
  readonly #latest: string;
  readonly #previous: string;
  readonly #job: string;
  readonly #intervalMs: number;
  readonly #warn: (message: string) => void;
  /** A damaged latest checkpoint must not take the place of the sound one before it. */
  #latestIsSound = false;
  #failing = false;
  #saving = Promise.resolve();

  constructor(storage: Storage, options: CheckpointOptions, job: string, warn: (message: string) => void) {
    this.#storage = storage;
    this.folder = jobFolder(storage, options);
    this.#latest = storage.join(this.folder, 'latest');
    this.#previous = storage.join(this.folder, 'previous');
    this.#job = job;
    this.#intervalMs = Math.min(options.seconds * 1000, LONGEST_TIMER_MS);
    this.#warn = warn;
  }

  /** The newest sound state, if there is one. */
  async load(): Promise<State | undefined> {
    await this.#removeDrafts();
    const faults: string[] = [];
    for (const path of [this.#latest, this.#previous]) {
      const read = await this.#storage.read(path).then(
        (text) => (text === undefined ? undefined : decodeCheckpoint(text, this.#job)),
        (error: unknown) => ({ fault: `cannot be read (${messageOf(error)})` }),
      );
      if (read === undefined) continue;
      if ('state' in read) {
        this.#latestIsSound = path === this.#latest;
        if (faults.length > 0) this.#warn(`The checkpoint ${faults[0]}. Going on from the one before it.`);
        return read.state as State;
      }
      faults.push(`${path} ${read.fault}`);
    }
    if (faults.length > 0) this.#warn(`The checkpoint ${faults.join(', and ')}. The job starts again.`);
    return undefined;
  }

  /** Saves take turns, so that an older state never lands on a newer one. */
  save(state: State): Promise<void> {
    this.#saving = this.#saving.then(() => this.#write(state));
    return this.#saving;
  }

  async #write(state: State): Promise<void> {
    try {
      const content = encodeCheckpoint(this.#job, state);
      await this.#storage.write(this.#latest, content, this.#latestIsSound ? this.#previous : undefined);
      this.#latestIsSound = true;
      this.#failing = false;
    } catch (error) {
      const cause = codeOf(error) === 'ENOSPC' ? 'the disk is full' : messageOf(error);
      if (!this.#failing) {
        this.#warn(`Cannot save a checkpoint in ${this.folder}: ${cause}. The work goes on without it.`);
      }
      this.#failing = true;
    }
  }

  /**
   * Runs `work`, and saves the state by time and again at the end, however that comes. `refresh` is
   * awaited before each timed save.
   */
  async during(work: Promise<void>, state: () => State, refresh?: () => Promise<void>): Promise<void> {
    const started = performance.now();
    let saving = Promise.resolve();
    let timer: ReturnType<typeof setTimeout> | undefined;
    let failed = true;
    const saveByTime = async (): Promise<void> => {
      await refresh?.();
      await this.save(state());
      if (timer !== undefined) wait();
    };
    const wait = (): void => {
      timer = setTimeout(() => void (saving = saveByTime()), this.#intervalMs);
    };
    wait();
    try {
      await work;
      failed = false;
    } finally {
      clearTimeout(timer);
      timer = undefined;
      await saving;
      if (failed || this.#latestIsSound || performance.now() - started >= WORTH_SAVING_MS) {
        await this.save(state());
      }
    }
  }

  /** What a crash in the middle of a save left behind. */
  async #removeDrafts(): Promise<void> {
    const entries = await this.#storage.list(this.folder).catch(() => []);
    const drafts = entries.filter((entry) => entry.endsWith('.tmp'));
    await Promise.allSettled(
      drafts.map((entry) => this.#storage.remove(this.#storage.join(this.folder, entry))),
    );
  }
}
