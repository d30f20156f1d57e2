import { access, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '@prothgrid/shared/errors';
import type { Standing } from '@prothgrid/shared/protocol';
import type { Rest } from '../schedule/schedule.js';

export interface WorkerStatus {
  readonly version: 1;
  readonly pid: number;
  readonly url: string;
  readonly online: boolean;
  readonly state: 'working' | 'waiting' | 'finishing' | 'resting';
  readonly rest: Rest | undefined;
  readonly volunteer: { readonly id: number; readonly name: string; readonly trusted: boolean } | undefined;
  readonly kernel: string;
  readonly threads: number;
  readonly speed: number;
  readonly jobs: readonly {
    readonly id: string;
    readonly what: string;
    readonly fraction: number;
    readonly running: boolean;
  }[];
  /** Results that the grid has not yet acknowledged. */
  readonly unsent: number;
  /** Since it started. */
  readonly done: {
    readonly jobs: number;
    readonly tests: number;
    readonly factors: number;
    readonly errors: number;
  };
  readonly testsPerHour: number;
  readonly standing: Standing | undefined;
  readonly finds: readonly string[];
}

const STATUS = 'status.json';
const FINISH = 'finish';

/** Not synced, and never a cause for failure: it only informs. */
export async function publishStatus(folder: string, status: WorkerStatus): Promise<void> {
  const draft = join(folder, `${STATUS}.tmp`);
  await writeFile(draft, JSON.stringify(status))
    .then(() => rename(draft, join(folder, STATUS)))
    .catch(() => {});
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** The status of the daemon that runs on this folder, if one does. */
export async function readStatus(folder: string): Promise<WorkerStatus | undefined> {
  const status = await readFile(join(folder, STATUS), 'utf8')
    .then((text) => JSON.parse(text) as WorkerStatus)
    .catch(() => undefined);
  return status !== undefined && isAlive(status.pid) ? status : undefined;
}

/** Asks the daemon on this folder to finish what it is doing and stop. A file, since Windows has no signal for it. */
export function askToFinish(folder: string): Promise<void> {
  return writeFile(join(folder, FINISH), '');
}

export function isAskedToFinish(folder: string): Promise<boolean> {
  return access(join(folder, FINISH)).then(
    () => true,
    () => false,
  );
}

export async function clearStatus(folder: string): Promise<void> {
  for (const name of [STATUS, FINISH]) await rm(join(folder, name), { force: true });
}
