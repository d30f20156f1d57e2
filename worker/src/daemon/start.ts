import { lockFolder } from '@prothgrid/engine/files';
import { Engine } from '@prothgrid/engine/pool';
import { plural } from '@prothgrid/shared/units';
import { gridAddress } from '../link/address.js';
import { openIdentity } from '../store/identity.js';
import { JobStore } from '../store/job-store.js';
import { Daemon } from './daemon.js';
import { Introduction } from './introduction.js';
import type { WorkerOptions } from './options.js';
import { clearStatus, isAskedToFinish, publishStatus, type WorkerStatus } from './status.js';

const STATUS_EVERY_MS = 2000;

export interface Worker {
  /** Resolves when it has finished as asked. Rejects if the grid turns it away or its hardware fails. */
  readonly done: Promise<void>;
  status(): WorkerStatus;
  /** Saves its work, and lets go of its folder. Call it however the worker ended. */
  stop(): Promise<void>;
}

/** Starts a worker once its kernel has passed a self-test. It connects, and keeps connecting, by itself. */
export async function startWorker(
  options: WorkerOptions,
  engine = new Engine({ threads: options.threads }),
): Promise<Worker> {
  const { folder, log, threads } = options;
  gridAddress(options.url);
  const lock = await lockFolder(folder);
  const release = async (): Promise<void> => {
    await engine.close();
    await clearStatus(folder);
    await lock.release();
  };
  try {
    await clearStatus(folder);
    const introduction = new Introduction(options, await openIdentity(folder), await engine.selfTest());
    const { kernel, speed } = introduction.machine;
    log.info(`Self-test passed: ${kernel} kernel, ${plural(threads, 'thread')}, speed ${speed.toFixed(2)}.`);
    const store = new JobStore(folder, log);
    const holdings = await store.open();
    if (holdings.jobs.length > 0) log.info(`Going on with the jobs in hand: ${holdings.jobs.length}.`);

    let end: (error?: unknown) => void = () => {};
    const done = new Promise<void>(
      (resolve, reject) => (end = (error) => (error === undefined ? resolve() : reject(error))),
    );
    // The caller need not wait for it.
    done.catch(() => {});
    const daemon = new Daemon(options, { engine, store, introduction, end }, holdings);
    const report = async (): Promise<void> => {
      if (await isAskedToFinish(folder)) daemon.finish();
      await publishStatus(folder, daemon.status());
    };
    let reported = report();
    const timer = setInterval(() => {
      reported = reported.then(report);
    }, STATUS_EVERY_MS);
    let stopped: Promise<void> | undefined;
    const stop = async (): Promise<void> => {
      clearInterval(timer);
      await reported;
      await daemon.stop();
      await release();
    };
    return { done, status: () => daemon.status(), stop: () => (stopped ??= stop()) };
  } catch (error) {
    await release();
    throw error;
  }
}
