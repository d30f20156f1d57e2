import type { CheckpointOptions } from '../pool/api.js';
import { sha256 } from './format.js';
import type { JournalPlace, Storage } from './storage.js';

export interface CheckpointName {
  readonly folder: string;
  readonly name: string;
}

const JOB_FOLDER = /^job-[\w-]{0,32}-[0-9a-f]{16}$/;

/** Safe on every file system, whatever the name holds, and still recognisable. */
function folderName(name: string): string {
  const digest = sha256(name);
  return `job-${name.replace(/[^\w-]/g, '_').slice(0, 32)}-${digest.slice(0, 16)}`;
}

/** Holds all that is kept for one job: two checkpoints, the residues for its proofs, and its journal. */
export function jobFolder(storage: Storage, { folder, name }: CheckpointName): string {
  return storage.join(folder, folderName(name));
}

/** Where a job's journal goes, if it has checkpoints in a place that a thread can write to. */
export function journalPlace(
  storage: Storage,
  checkpoint: CheckpointOptions | undefined,
): JournalPlace | undefined {
  if (checkpoint === undefined || !storage.spills) return undefined;
  return { folder: storage.join(jobFolder(storage, checkpoint), 'journal'), seconds: checkpoint.seconds };
}

export interface CheckpointRemover {
  /** Removes what was kept for a job, once no call is working on it. */
  readonly remove: (job: CheckpointName) => Promise<void>;
  /** Removes what was kept for every job in the folder but the named ones. */
  readonly removeExcept: (folder: string, names: Iterable<string>) => Promise<void>;
}

export function checkpointRemover(storage: Storage): CheckpointRemover {
  return {
    remove: (job) => storage.remove(jobFolder(storage, job)),
    async removeExcept(folder, names) {
      const kept = new Set([...names].map(folderName));
      for (const entry of await storage.list(folder))
        if (JOB_FOLDER.test(entry) && !kept.has(entry)) await storage.remove(storage.join(folder, entry));
    },
  };
}
