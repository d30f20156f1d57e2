import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { removeCheckpoint, removeCheckpointsExcept } from '@prothgrid/engine/checkpoints';
import { messageOf } from '@prothgrid/shared/errors';
import { type Job, type JobResult, jobResultSchema, jobSchema } from '@prothgrid/shared/protocol';
import type { Logger } from 'pino';
import { readRecord, type Stored, writeRecord } from './record.js';

export interface Holdings {
  readonly jobs: Job[];
  /** The ids of jobs whose results wait to be acknowledged. */
  readonly results: string[];
}

/** The jobs and results that must outlast the process. With a full disk they are kept in memory instead. */
export class JobStore {
  readonly checkpoints: string;
  readonly #folder: string;
  readonly #log: Logger;
  readonly #unsaved = new Map<string, Stored<JobResult>>();
  #failing = false;

  constructor(folder: string, log: Logger) {
    this.#folder = join(folder, 'jobs');
    this.checkpoints = join(folder, 'checkpoints');
    this.#log = log;
  }

  /** Reads what an earlier run left, and clears away the rest: damaged files and needless checkpoints. */
  async open(): Promise<Holdings> {
    for (const folder of [this.#folder, this.checkpoints]) await mkdir(folder, { recursive: true });
    const names = await readdir(this.#folder);
    const idsOf = (kind: string): string[] =>
      names.filter((name) => name.endsWith(`.${kind}`)).map((name) => name.slice(0, -kind.length - 1));
    const held: Holdings = { jobs: [], results: [] };
    for (const id of idsOf('result')) if ((await this.readResult(id)) !== undefined) held.results.push(id);
    for (const id of idsOf('job').filter((unanswered) => !held.results.includes(unanswered))) {
      const job = await readRecord(this.#path(id, 'job'), jobSchema);
      if (job === undefined)
        this.#log.warn(`The file of job ${id} is damaged, so the job goes back to the grid.`);
      else held.jobs.push(job.value);
    }
    const kept = new Set([
      ...held.jobs.map(({ id }) => `${id}.job`),
      ...held.results.map((id) => `${id}.result`),
    ]);
    for (const name of names)
      if (!kept.has(name)) await rm(join(this.#folder, name), { force: true, recursive: true });
    await removeCheckpointsExcept(
      this.checkpoints,
      held.jobs.map(({ id }) => id),
    );
    return held;
  }

  async saveJob(job: Job): Promise<void> {
    await this.#write(this.#path(job.id, 'job'), job);
  }

  /** Once the result is safe, the job and its checkpoints are not needed. */
  async saveResult(id: string, result: JobResult, proofs: readonly Uint8Array[]): Promise<void> {
    if (await this.#write(this.#path(id, 'result'), result, proofs)) await this.#forgetWork(id);
    else this.#unsaved.set(id, { value: result, bytes: Buffer.concat(proofs) });
  }

  async readResult(id: string): Promise<Stored<JobResult> | undefined> {
    const result = this.#unsaved.get(id) ?? (await readRecord(this.#path(id, 'result'), jobResultSchema));
    if (result === undefined)
      this.#log.warn(`The result of job ${id} is damaged on disk, so the job will be done again.`);
    return result;
  }

  async forget(id: string): Promise<void> {
    this.#unsaved.delete(id);
    await rm(this.#path(id, 'result'), { force: true });
    await this.#forgetWork(id);
  }

  async #forgetWork(id: string): Promise<void> {
    await rm(this.#path(id, 'job'), { force: true });
    await removeCheckpoint({ folder: this.checkpoints, name: id });
  }

  #path(id: string, kind: 'job' | 'result'): string {
    return join(this.#folder, `${id}.${kind}`);
  }

  async #write(path: string, value: unknown, attachments?: readonly Uint8Array[]): Promise<boolean> {
    try {
      await writeRecord(path, value, attachments);
      this.#failing = false;
    } catch (error) {
      if (!this.#failing) {
        this.#log.warn(
          `Cannot write to ${this.#folder} (${messageOf(error)}). Work goes on, but a stop would lose it. Free some space.`,
        );
      }
      this.#failing = true;
    }
    return !this.#failing;
  }
}
